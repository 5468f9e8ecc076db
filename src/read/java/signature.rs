//! The types in a class file's descriptors and generic signatures.

use super::TypeRef;

/// How deep types may nest. An array has at most 255 dimensions.
const MAX_DEPTH: usize = 300;

/// What is left to read of a descriptor or a signature.
pub struct Signature<'a>(pub &'a str);

impl<'a> Signature<'a> {
    fn eat(&mut self, c: char) -> bool {
        let Some(rest) = self.0.strip_prefix(c) else {
            return false;
        };
        self.0 = rest;
        true
    }

    fn until(&mut self, ends: &[char]) -> Option<&'a str> {
        let (taken, rest) = self.0.split_at(self.0.find(ends)?);
        self.0 = rest;
        Some(taken)
    }

    /// A class's type parameters, each with its first bound.
    pub fn parameters(&mut self) -> Vec<(String, Option<TypeRef>)> {
        let mut parameters = Vec::new();
        if !self.eat('<') {
            return parameters;
        }
        while let Some(name) = self.until(&[':']) {
            let mut bound = None;
            while self.eat(':') {
                // The place of a class is empty when all the bounds are interfaces.
                if !self.0.starts_with(':') {
                    bound = bound.or(self.type_ref(0));
                }
            }
            parameters.push((name.to_owned(), bound));
            if self.eat('>') {
                break;
            }
        }
        parameters
    }

    /// A wildcard stands for its bound.
    pub fn type_ref(&mut self, depth: usize) -> Option<TypeRef> {
        if depth >= MAX_DEPTH {
            return None;
        }
        let code = self.0.chars().next()?;
        self.eat(code);
        match code {
            '[' => {
                let mut array = self.type_ref(depth + 1)?;
                array.dimensions += 1;
                Some(array)
            }
            '+' | '-' => self.type_ref(depth + 1),
            '*' => Some(TypeRef::named("java.lang.Object")),
            'L' | 'T' => self.class_or_variable(depth),
            _ => primitive(code).map(TypeRef::named),
        }
    }

    fn class_or_variable(&mut self, depth: usize) -> Option<TypeRef> {
        let mut ty = TypeRef::named(self.until(&[';', '<'])?.replace('/', "."));
        while !self.eat(';') {
            if self.eat('.') {
                ty = TypeRef::named(format!("{}${}", ty.name, self.until(&[';', '<'])?));
            } else if !self.eat('<') && !self.eat('>') {
                ty.arguments.push(self.type_ref(depth + 1)?);
            }
        }
        Some(ty)
    }
}

fn primitive(code: char) -> Option<&'static str> {
    Some(match code {
        'Z' => "boolean",
        'B' => "byte",
        'C' => "char",
        'S' => "short",
        'I' => "int",
        'J' => "long",
        'F' => "float",
        'D' => "double",
        'V' => "void",
        _ => return None,
    })
}
