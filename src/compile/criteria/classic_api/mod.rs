//! The classic API of Hibernate 3 to 5: `Criteria`, `Restrictions`, `Projections`, `Order`,
//! `Property` and `Subqueries`.

mod criteria_methods;
mod criterions;
mod projections;

use super::draft::Term;
use super::host::{Answer, Call, CriteriaHost, Object, Spanned, answer};
use super::terms::order_by;
use crate::base::diagnostic::Diagnostic;
use crate::read::java::interpreter::Outcome;

pub const CRITERIA_METHODS: &str = "add addOrder createAlias createCriteria setFetchMode \
    setProjection setFirstResult setMaxResults setResultTransformer getExecutableCriteria list \
    uniqueResult";
/// Beside those of `Restrictions`.
pub const PROPERTY_METHODS: &str = "asc desc avg count max min group getProperty";

/// A class of the API that has static methods.
#[derive(Clone, Copy)]
enum ApiClass {
    DetachedCriteria,
    Property,
    Order,
    Restrictions,
    Projections,
    Subqueries,
}

impl ApiClass {
    /// In the order in which a method that is imported statically is looked for.
    const ALL: [Self; 6] = [
        Self::DetachedCriteria,
        Self::Property,
        Self::Order,
        Self::Restrictions,
        Self::Projections,
        Self::Subqueries,
    ];

    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "DetachedCriteria" => Self::DetachedCriteria,
            "Property" => Self::Property,
            "Order" => Self::Order,
            "Restrictions" | "Expression" => Self::Restrictions,
            "Projections" => Self::Projections,
            "Subqueries" => Self::Subqueries,
            _ => return None,
        })
    }

    fn functions(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Self::DetachedCriteria => "forClass forEntityName",
            Self::Property => "forName",
            Self::Order => "asc desc",
            Self::Restrictions => {
                "eq ne gt ge lt le between like ilike in isNull isNotNull isEmpty isNotEmpty and \
                 or not conjunction disjunction idEq naturalId eqOrIsNull neOrIsNotNull \
                 eqProperty neProperty gtProperty geProperty ltProperty leProperty sizeEq sizeNe \
                 sizeGt sizeGe sizeLt sizeLe sqlRestriction"
            }
            Self::Projections => {
                "projectionList property groupProperty id rowCount count countDistinct sum avg \
                 min max distinct alias"
            }
            Self::Subqueries => {
                "exists notExists in notIn eq ne gt ge lt le eqAll gtAll geAll ltAll leAll gtSome \
                 geSome ltSome leSome propertyIn propertyNotIn propertyEq propertyNe propertyGt \
                 propertyGe propertyLt propertyLe propertyEqAll propertyGtAll propertyGeAll \
                 propertyLtAll propertyLeAll propertyGtSome propertyGeSome propertyLtSome \
                 propertyLeSome propertiesIn propertiesNotIn propertiesEq propertiesNotEq"
            }
        };
        names.split(' ')
    }

    fn has(self, function: &str) -> bool {
        self.functions().any(|name| name == function)
    }
}

pub fn is_class(name: &str) -> bool {
    ApiClass::named(name).is_some()
}

/// The static methods of a class.
pub fn functions(class: &str) -> impl Iterator<Item = &'static str> {
    ApiClass::named(class)
        .into_iter()
        .flat_map(ApiClass::functions)
}

impl CriteriaHost<'_> {
    /// A static method, or a session's `createCriteria`. `class` is empty for an unqualified call.
    pub(super) fn classic_function(&mut self, class: &str, call: &Call<'_>) -> Answer {
        if call.name == "createCriteria" {
            return answer(self.new_criteria(call)?);
        }
        let owner = match class {
            "Example" => {
                let refusal = Diagnostic::unsupported(call.span, "queries by example");
                return Err(Box::new(refusal));
            }
            "" => ApiClass::ALL.into_iter().find(|it| it.has(call.name)),
            _ => ApiClass::named(class).filter(|it| it.has(call.name)),
        };

        match owner {
            None => Ok(None),
            Some(ApiClass::DetachedCriteria) => answer(self.new_criteria(call)?),
            Some(ApiClass::Property) => answer(Object::Property(call.text(0)?.0.to_owned())),
            Some(ApiClass::Order) => answer(order_by(self.property_argument(call, 0)?, call)),
            Some(ApiClass::Restrictions) => answer(self.restriction(call)?),
            Some(ApiClass::Projections) => answer(self.projection(call)?),
            Some(ApiClass::Subqueries) => answer(self.subquery_restriction(call)?),
        }
    }

    /// A `Property` has the static methods of the other classes, with itself as their first
    /// argument.
    pub(super) fn property_method(
        &mut self,
        path: &str,
        receiver: &Spanned,
        call: &Call<'_>,
    ) -> Answer {
        let as_static = call.with_first_argument(receiver);
        let is_on_subquery = match call.arguments.as_slice() {
            [only] => matches!(only.object(), Some(Object::Criteria(_))),
            _ => false,
        };
        match call.name {
            "as" => answer(self.with_alias(receiver, call.text(0)?.0)?),
            "getProperty" => answer(Object::Property(format!("{path}.{}", call.text(0)?.0))),
            "asc" | "desc" => answer(order_by(self.term(receiver)?, call)),
            "avg" | "count" | "max" | "min" | "group" => answer(self.projection(&as_static)?),
            name if is_on_subquery => {
                let left = self.term(receiver)?;
                answer(self.compare_with_subquery(name, left, &as_static)?)
            }
            _ => self.classic_function("Restrictions", &as_static),
        }
    }

    /// The property that an argument names, as a string or as a `Property`.
    fn property_argument(&mut self, call: &Call<'_>, position: usize) -> Outcome<Term> {
        let argument = call.argument(position)?;
        if let Some(Object::Property(_)) = argument.object() {
            return self.term(argument);
        }
        let (path, span) = call.text(position)?;
        Ok(self.property(path, span))
    }
}
