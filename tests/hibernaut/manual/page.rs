//! The README and the pages of the manual, as far as the tests need to understand Markdown.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use crate::support::root;

pub struct Page {
    pub path: PathBuf,
    pub text: String,
}

/// A fenced block.
pub struct Block<'p> {
    /// What follows the opening fence, such as `sh` or `java file=Tea.java`.
    pub label: &'p str,
    pub text: &'p str,
    /// Where `text` is in the page.
    pub range: Range<usize>,
}

impl Page {
    fn read(path: PathBuf) -> Self {
        let text = fs::read_to_string(&path).unwrap();
        Self { path, text }
    }

    pub fn readme() -> Self {
        Self::read(root().join("README.md"))
    }

    pub fn of_topic(topic: &str) -> Self {
        Self::read(root().join(format!("docs/{topic}.md")))
    }

    pub fn manual() -> Vec<Self> {
        let mut pages = Vec::new();
        for entry in fs::read_dir(root().join("docs")).unwrap() {
            let path = entry.unwrap().path();
            if path.extension() == Some("md".as_ref()) {
                pages.push(Self::read(path));
            }
        }
        pages
    }

    pub fn all() -> Vec<Self> {
        let mut pages = Self::manual();
        pages.push(Self::readme());
        pages
    }

    /// The file's name without `.md`.
    pub fn topic(&self) -> &str {
        self.path.file_stem().unwrap().to_str().unwrap()
    }

    pub fn blocks(&self) -> Vec<Block<'_>> {
        let mut blocks = Vec::new();
        let mut open_block = None;
        let mut offset = 0;
        for line in self.text.split_inclusive('\n') {
            if let Some(label) = line.strip_prefix("```") {
                match open_block.take() {
                    None => open_block = Some((label.trim(), offset + line.len())),
                    Some((label, start)) => blocks.push(Block {
                        label,
                        text: &self.text[start..offset],
                        range: start..offset,
                    }),
                }
            }
            offset += line.len();
        }
        assert!(open_block.is_none(), "{} has an open fence", self.topic());
        blocks
    }

    /// The text of each block that has exactly this label.
    pub fn examples(&self, label: &str) -> Vec<String> {
        let blocks = self.blocks().into_iter();
        let wanted = blocks.filter(|block| block.label == label);
        wanted.map(|block| block.text.to_owned()).collect()
    }

    /// All that is outside the fenced blocks.
    pub fn prose(&self) -> String {
        self.text.split("\n```").step_by(2).collect()
    }

    pub fn link_targets(&self) -> Vec<String> {
        let prose = self.prose();
        let links = prose.split("](").skip(1);
        let targets = links.map(|rest| rest.split_once(')').unwrap().0);
        targets.map(str::to_owned).collect()
    }

    /// The anchor that GitHub gives to each heading.
    pub fn anchors(&self) -> Vec<String> {
        let anchor = |heading: &str| {
            heading
                .trim_start_matches(['#', ' '])
                .to_lowercase()
                .replace(' ', "-")
                .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
        };
        let prose = self.prose();
        let headings = prose.lines().filter(|line| line.starts_with('#'));
        headings.map(anchor).collect()
    }
}
