//! The site's diagrams, whose boxes link to their pages.

use serde_json::Value as Json;

use super::Site;
use crate::base::parallel;
use crate::tools::diagram::{Detail, Diagram, Effort, Graph, Kind, Node, Pins, View, inline_svg};

/// A page's diagram shows at most so many neighbours.
const MAX_NEIGHBOURS: usize = 24;
/// A picture of more entities or tables than this says nothing, so the site has none of the whole.
const MAX_BOXES: usize = 150;

/// The diagrams of the whole model, as SVG.
pub struct Pictures {
    /// For the index page.
    pub overview: Option<String>,
    /// Each with the name of its file.
    pub files: Vec<(&'static str, String)>,
}

impl Site<'_> {
    /// Gives each page a diagram of its node among its neighbours. The pages are in the order of
    /// the graph's nodes.
    pub(super) fn with_diagrams(&self, mut pages: Vec<Json>, graph: &Graph) -> Vec<Json> {
        let nodes: Vec<usize> = graph.roots().collect();
        let diagrams = parallel::map(&nodes, |node| {
            let view = View::around(graph, *node, MAX_NEIGHBOURS);
            self.svg(graph, &view, Effort::Quick, "../")
        });
        for (page, svg) in pages.iter_mut().zip(diagrams) {
            page["diagram"] = svg.into();
        }
        pages
    }

    pub(super) fn pictures(&self, entities: &Graph, tables: &Graph) -> Pictures {
        let wanted = [
            (entities, Detail::Names),
            (entities, Detail::Columns),
            (tables, Detail::Columns),
        ];
        let drawn = parallel::map(&wanted, |(graph, detail)| {
            self.whole_picture(graph, *detail)
        });

        let mut drawn = drawn.into_iter();
        let overview = drawn.next().flatten();
        let files = ["entities.svg", "tables.svg"]
            .into_iter()
            .zip(drawn)
            .filter_map(|(name, svg)| Some((name, svg?)))
            .collect();
        Pictures { overview, files }
    }

    fn whole_picture(&self, graph: &Graph, detail: Detail) -> Option<String> {
        if !(1..=MAX_BOXES).contains(&graph.roots().count()) {
            return None;
        }
        let view = View::of(graph, graph.roots(), detail);
        Some(self.svg(graph, &view, Effort::Thorough, ""))
    }

    /// `root` is the way from the picture's folder to the site's.
    fn svg(&self, graph: &Graph, view: &View, effort: Effort, root: &str) -> String {
        let link = |node: &Node| {
            let page = match node.kind {
                Kind::Table => self.table_paths.get(&node.key)?,
                Kind::Entity | Kind::Component => self.entity_paths.get(node.entity?.0)?,
            };
            Some(format!("{root}{page}"))
        };
        inline_svg(
            &Diagram::new(graph.excerpt(view), &Pins::default(), effort),
            link,
        )
    }
}
