//! Reads the TypeScript that ts-rs writes for a type, which is its shape on the wire.

#[derive(Clone)]
pub enum Shape {
    Name(String),
    Literal(String),
    Array(Box<Shape>),
    Map(Box<Shape>),
    Object(Vec<Field>),
    Union(Vec<Shape>),
    /// Common fields, and those of a flattened enum.
    Both(Box<Shape>, Box<Shape>),
}

#[derive(Clone)]
pub struct Field {
    /// It ends in `?` if the field may be left out.
    pub name: String,
    pub doc: String,
    pub shape: Shape,
}

pub fn parse(text: &str) -> Shape {
    let mut parser = Parser(text);
    let shape = parser.shape();
    assert!(parser.0.trim().is_empty(), "cannot read `{}` in `{text}`", parser.0);
    shape
}

/// The words of a `/** … */` comment, on one line.
pub fn comment_text(comment: &str) -> String {
    let inner = comment.trim().trim_start_matches("/**").trim_end_matches("*/");
    let lines = inner.lines().map(|line| line.trim().trim_start_matches('*'));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.0.trim_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn until(&mut self, end: &str) -> &'a str {
        let (taken, rest) = self.0.split_once(end).unwrap();
        self.0 = rest;
        taken
    }

    fn shape_before(&mut self, end: &str) -> Shape {
        let shape = self.shape();
        assert!(self.eat(end), "expected `{end}` at `{}`", self.0);
        shape
    }

    fn shape(&mut self) -> Shape {
        let mut members = vec![self.member()];
        if self.eat("&") {
            return Shape::Both(Box::new(members.remove(0)), Box::new(self.shape()));
        }
        while self.eat("|") {
            members.push(self.member());
        }
        if members.len() == 1 { members.remove(0) } else { Shape::Union(members) }
    }

    fn member(&mut self) -> Shape {
        if self.eat("(") {
            self.shape_before(")")
        } else if self.eat("\"") {
            Shape::Literal(self.until("\"").to_owned())
        } else if self.eat("Array<") {
            Shape::Array(Box::new(self.shape_before(">")))
        } else if self.eat("Record<symbol, never>") {
            Shape::Object(vec![])
        } else if self.eat("Record<string,") {
            Shape::Map(Box::new(self.shape_before(">")))
        } else if self.eat("{ [key in string]:") {
            Shape::Map(Box::new(self.shape_before("}")))
        } else if self.eat("{") {
            Shape::Object(std::iter::from_fn(|| self.field()).collect())
        } else {
            let text = self.0.trim_start();
            let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()));
            self.0 = rest;
            Shape::Name(name.to_owned())
        }
    }

    fn field(&mut self) -> Option<Field> {
        if self.eat("}") {
            return None;
        }
        let doc = if self.eat("/**") { comment_text(self.until("*/")) } else { String::new() };
        let name = self.until(":").trim().replace('"', "");
        let shape = self.shape();
        self.eat(",");
        Some(Field { name, doc, shape })
    }
}
