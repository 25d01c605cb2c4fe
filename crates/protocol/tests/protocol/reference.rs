//! Makes docs/api.md by filling in `reference.template.md`.
//!
//! `{{methods A B.*}}` lists those methods, unless they are listed above. `{{type T}}` describes one type in tables, and
//! `{{types}}` all the others in brief.

use std::collections::BTreeMap;

use crate::{
    api::{Api, Signature},
    shape::{self, Field, Shape},
    variants::VariantDocs,
};

const TEMPLATE: &str = include_str!("../../reference.template.md");

pub fn page(api: &Api) -> String {
    let reference = Reference::new(api);
    let mut unlisted: Vec<&Signature> = api.methods.iter().collect();
    let mut page = String::new();
    for line in TEMPLATE.lines() {
        let words: Vec<&str> = placeholder(line).unwrap_or_default().split(' ').collect();
        page += &match words[..] {
            ["methods", ref patterns @ ..] => {
                let mut rows = String::new();
                for pattern in patterns {
                    let listed = unlisted.extract_if(.., |method| matches(pattern, method.name));
                    rows.extend(listed.map(|method| reference.method_row(method)));
                }
                format!("| Method | Parameters | Result | Meaning |\n|---|---|---|---|\n{rows}")
            }
            ["type", name] => reference.tables(&reference.types[name].shape),
            ["types"] => reference.other_types(),
            _ => format!("{line}\n"),
        };
    }
    let unlisted: Vec<&str> = unlisted.iter().map(|method| method.name).collect();
    assert!(unlisted.is_empty(), "give {unlisted:?} a place in crates/protocol/reference.template.md");
    page
}

fn placeholder(line: &str) -> Option<&str> {
    line.strip_prefix("{{")?.strip_suffix("}}")
}

fn matches(pattern: &str, name: &str) -> bool {
    pattern.strip_suffix('*').map_or(name == pattern, |prefix| name.starts_with(prefix))
}

struct Type {
    doc: String,
    shape: Shape,
    /// Where the page describes it. Parameters are in their method's row instead.
    anchor: Option<String>,
    in_template: bool,
}

struct Variant<'a> {
    name: &'a str,
    fields: &'a [Field],
    doc: &'a str,
}

struct Reference<'a> {
    types: BTreeMap<&'a str, Type>,
    variant_docs: VariantDocs,
}

impl<'a> Reference<'a> {
    fn new(api: &'a Api) -> Self {
        let mut types = BTreeMap::new();
        for (name, declaration) in &api.types {
            let shape = shape::parse(declaration.text.split_once(" = ").unwrap().1.trim_end_matches(';'));
            let is_params = api.methods.iter().any(|method| method.params == *name);
            let anchor = (!is_params).then(|| name.to_lowercase());
            let doc = shape::comment_text(&declaration.comment);
            types.insert(name.as_str(), Type { doc, shape, anchor, in_template: false });
        }
        let mut heading = "";
        for line in TEMPLATE.lines() {
            if line.starts_with('#') {
                heading = line.trim_start_matches(['#', ' ']);
            } else if let Some(name) = placeholder(line).and_then(|words| words.strip_prefix("type ")) {
                let described = types.get_mut(name).unwrap();
                described.anchor = Some(heading.to_lowercase().replace(' ', "-"));
                described.in_template = true;
            }
        }
        Self { types, variant_docs: VariantDocs::read() }
    }

    fn method_row(&self, method: &Signature) -> String {
        let Type { doc, shape: Shape::Object(fields), .. } = &self.types[method.params.as_str()] else {
            panic!("the parameters of `{}` are not an object", method.name);
        };
        assert!(!doc.is_empty(), "`{}` has no doc comment", method.name);
        let result = self.inline(&shape::parse(&method.result));
        row(&[&format!("`{}`", method.name), &self.fields(fields), &result, &with_notes(doc, fields)])
    }

    fn tables(&self, shape: &Shape) -> String {
        match shape {
            Shape::Both(common, rest) => format!("{}\n{}", self.tables(common), self.tables(rest)),
            Shape::Object(fields) => {
                let line = |field: &Field| row(&[&format!("`{}`", field.name), &self.inline(&field.shape), &field.doc]);
                format!("| Field | Type | Meaning |\n|---|---|---|\n{}", fields.iter().map(line).collect::<String>())
            }
            _ => {
                let (tag, variants) = self.variants(shape).unwrap();
                let mut table = format!("| `{}` | Fields | Meaning |\n|---|---|---|\n", tag.unwrap());
                for Variant { name, fields, doc } in variants {
                    table += &row(&[&format!("`{name}`"), &self.fields(fields), &with_notes(doc, fields)]);
                }
                table
            }
        }
    }

    fn other_types(&self) -> String {
        let others = self.types.iter().filter(|(_, other)| other.anchor.is_some() && !other.in_template);
        let sections = others.map(|(name, other)| {
            let text = format!("{} {}", without_rust_docs(&other.doc), self.brief(&other.shape));
            format!("### {name}\n\n{}\n", text.trim())
        });
        sections.collect::<Vec<_>>().join("\n")
    }

    /// A paragraph, then an item for each field or variant that there is more to say about.
    fn brief(&self, shape: &Shape) -> String {
        let (summary, items) = self.summary_and_items(shape);
        format!("{summary}\n\n{items}")
    }

    fn summary_and_items(&self, shape: &Shape) -> (String, String) {
        if let Shape::Both(common, rest) = shape {
            let (common, rest) = (self.summary_and_items(common), self.summary_and_items(rest));
            return (format!("{} {}", common.0, rest.0), common.1 + &rest.1);
        }
        if let Shape::Object(fields) = shape {
            let items = notes(fields).map(|note| format!("- {note}\n"));
            return (format!("{}.", self.fields(fields)), items.collect());
        }
        let Some((tag, variants)) = self.variants(shape) else {
            return (format!("Type: {}.", self.inline(shape)), String::new());
        };
        let names: Vec<String> = variants.iter().map(|variant| format!("`{}`", variant.name)).collect();
        let opening = tag.map_or("One of".to_owned(), |tag| format!("`{tag}` is one of"));
        let mut items = String::new();
        for Variant { name, fields, doc } in variants {
            let has = if fields.is_empty() { String::new() } else { format!("With {}.", self.fields(fields)) };
            let text = format!("{has} {}", with_notes(doc, fields));
            if !text.trim().is_empty() {
                items += &format!("- `{name}`: {}\n", text.trim());
            }
        }
        (format!("{opening} {}.", names.join(", ")), items)
    }

    /// An enum's variants, and the field that holds their names unless they are plain strings.
    fn variants<'s>(&'s self, shape: &'s Shape) -> Option<(Option<&'s str>, Vec<Variant<'s>>)> {
        let Shape::Union(members) = shape else { return None };
        let mut tag = None;
        let mut variants = vec![];
        for member in members {
            let (name, fields) = match member {
                Shape::Object(fields) => {
                    tag = Some(fields[0].name.as_str());
                    (&fields[0].shape, &fields[1..])
                }
                plain => (plain, &[][..]),
            };
            let Shape::Literal(name) = name else { return None };
            variants.push(Variant { name, fields, doc: "" });
        }
        let docs = self.variant_docs.of(&variants.iter().map(|variant| variant.name).collect::<Vec<_>>());
        variants.iter_mut().zip(docs).for_each(|(variant, doc)| variant.doc = doc);
        Some((tag, variants))
    }

    fn fields(&self, fields: &[Field]) -> String {
        let fields = fields.iter().map(|field| format!("`{}` {}", field.name, self.inline(&field.shape)));
        fields.collect::<Vec<_>>().join(", ")
    }

    fn inline(&self, shape: &Shape) -> String {
        match shape {
            Shape::Name(name) => match self.types.get(name.as_str()) {
                Some(named) => format!("[{name}](#{})", named.anchor.as_ref().unwrap()),
                None if name == "unknown" => "any".to_owned(),
                None => name.clone(),
            },
            Shape::Literal(text) => format!("`{text}`"),
            Shape::Array(item) => format!("{}[]", self.inline(item)),
            Shape::Map(value) => format!("map of {}", self.inline(value)),
            Shape::Object(fields) => format!("{{{}}}", self.fields(fields)),
            Shape::Union(members) => match &members[..] {
                [value, Shape::Name(null)] if null == "null" => format!("{}?", self.inline(value)),
                _ => members.iter().map(|member| self.inline(member)).collect::<Vec<_>>().join(" or "),
            },
            Shape::Both(common, rest) => format!("{} and {}", self.inline(common), self.inline(rest)),
        }
    }
}

fn notes(fields: &[Field]) -> impl Iterator<Item = String> {
    let documented = fields.iter().filter(|field| !field.doc.is_empty());
    documented.map(|field| format!("`{}`: {}", field.name.trim_end_matches('?'), field.doc))
}

fn with_notes(doc: &str, fields: &[Field]) -> String {
    std::iter::once(doc.to_owned()).chain(notes(fields)).collect::<Vec<_>>().join(" ").trim().to_owned()
}

/// Nothing, for a comment that a derive wrote or that links to a Rust item.
fn without_rust_docs(doc: &str) -> &str {
    if doc.starts_with("Auto-generated") || doc.contains("[`") { "" } else { doc }
}

fn row(cells: &[&str]) -> String {
    let cells: Vec<String> = cells.iter().map(|cell| cell.replace('|', r"\|")).collect();
    format!("| {} |\n", cells.join(" | "))
}
