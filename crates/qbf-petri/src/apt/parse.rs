//! Groups tokens into the sections of an `.apt` file. Names stay unresolved, since the sections
//! may come in any order.

use super::lex::{Kind, Token};
use super::{Fault, syntax};

/// Keys, each with its value if it has one.
pub(super) type Options<'a> = Vec<(Token<'a>, Option<&'a str>)>;

pub(super) struct Flow<'a> {
    pub transition: Token<'a>,
    pub pre: Vec<Token<'a>>,
    pub post: Vec<Token<'a>>,
    pub options: Options<'a>,
}

#[derive(Default)]
pub(super) struct Sections<'a> {
    pub title: &'a str,
    pub options: Options<'a>,
    pub places: Vec<(Token<'a>, Options<'a>)>,
    pub transitions: Vec<(Token<'a>, Options<'a>)>,
    pub flows: Vec<Flow<'a>>,
    pub initial: Vec<Token<'a>>,
    /// Each with its offset.
    pub final_markings: Vec<(usize, Vec<Token<'a>>)>,
}

pub(super) fn parse(tokens: Vec<Token<'_>>) -> Result<Sections<'_>, Fault> {
    let high_level = |token: &&Token| {
        token.kind == Kind::Section && matches!(token.text, ".types" | ".functions")
    };
    if let Some(token) = tokens.iter().find(high_level) {
        let cause = format!("{token} belongs to the high-level dialect; give the low-level net");
        return Err(syntax(token.offset, cause));
    }
    let mut parser = Parser { tokens, at: 0 };
    let mut sections = Sections::default();
    let mut seen = Vec::new();
    while parser.peek().kind != Kind::End {
        let head = parser.expect(Kind::Section, "a section such as `.places`")?;
        if matches!(head.text, ".type" | ".name" | ".description" | ".initial_marking") {
            if seen.contains(&head.text) {
                return Err(syntax(head.offset, format!("a second {head} section")));
            }
            seen.push(head.text);
        }
        parser.section(head, &mut sections)?;
        // Without a token nothing can happen, so the system would win any such game.
        if head.text == ".initial_marking" && sections.initial.is_empty() {
            return Err(syntax(head.offset, "the initial marking has no token"));
        }
    }
    if !seen.contains(&".type") {
        return Err(syntax(0, "no `.type LPN` section; is this an .apt file?"));
    }
    if sections.initial.is_empty() {
        let cause = "no `.initial_marking` section, so there is no token; is the file cut off?";
        return Err(syntax(parser.peek().offset, cause));
    }
    Ok(sections)
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
}

impl<'a> Parser<'a> {
    fn section(&mut self, head: Token<'a>, sections: &mut Sections<'a>) -> Result<(), Fault> {
        match head.text {
            ".type" => {
                if !matches!(self.peek().text, "LPN" | "PN") {
                    return Err(self.unexpected("`LPN` or `PN`"));
                }
                self.at += 1;
            }
            ".name" => sections.title = self.expect(Kind::Text, "a string")?.text,
            ".description" => _ = self.expect(Kind::Text, "a string")?,
            ".options" => sections.options.extend(self.options()?),
            ".places" => sections.places.extend(self.declarations()?),
            ".transitions" => sections.transitions.extend(self.declarations()?),
            ".flows" => {
                while let Some(transition) = self.take(Kind::Name) {
                    self.symbol(":")?;
                    let pre = self.set()?;
                    self.symbol("->")?;
                    let (post, options) = (self.set()?, self.bracketed_options()?);
                    sections.flows.push(Flow { transition, pre, post, options });
                }
            }
            ".initial_marking" => sections.initial = self.set()?,
            ".final_markings" => {
                while self.sees("{") {
                    sections.final_markings.push((self.peek().offset, self.set()?));
                }
            }
            _ => return Err(syntax(head.offset, format!("unknown section {head}"))),
        }
        Ok(())
    }

    fn declarations(&mut self) -> Result<Vec<(Token<'a>, Options<'a>)>, Fault> {
        let mut declarations = Vec::new();
        while let Some(name) = self.take(Kind::Name) {
            declarations.push((name, self.bracketed_options()?));
        }
        Ok(declarations)
    }

    fn bracketed_options(&mut self) -> Result<Options<'a>, Fault> {
        if !self.skips("[") {
            return Ok(Vec::new());
        }
        let options = self.options()?;
        self.symbol("]")?;
        Ok(options)
    }

    fn options(&mut self) -> Result<Options<'a>, Fault> {
        let mut options = Vec::new();
        while let Some(key) = self.take(Kind::Name) {
            let mut value = None;
            if self.skips("=") {
                let token =
                    [Kind::Text, Kind::Name, Kind::Number].iter().find_map(|&k| self.take(k));
                value = Some(token.ok_or_else(|| self.unexpected("a value"))?.text);
            }
            options.push((key, value));
            if !self.skips(",") {
                break;
            }
        }
        Ok(options)
    }

    /// The places of weight 1.
    fn set(&mut self) -> Result<Vec<Token<'a>>, Fault> {
        let mut places = Vec::new();
        self.symbol("{")?;
        while !self.skips("}") {
            let first = self.expect(Kind::Name, "a place or `}`")?;
            if self.skips("*") {
                let place = self.expect(Kind::Name, "a place")?;
                match first.text.trim_start_matches('0') {
                    "" => {}
                    "1" => places.push(place),
                    _ => {
                        let cause = format!("weight {first} on {place}: the net must be 1-safe");
                        return Err(syntax(first.offset, cause));
                    }
                }
            } else {
                places.push(first);
            }
            if !self.skips(",") && !self.sees("}") {
                return Err(self.unexpected("`,` or `}`"));
            }
        }
        Ok(places)
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    fn take(&mut self, kind: Kind) -> Option<Token<'a>> {
        let token = Some(self.peek()).filter(|token| token.kind == kind)?;
        self.at += 1;
        Some(token)
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Result<Token<'a>, Fault> {
        self.take(kind).ok_or_else(|| self.unexpected(wanted))
    }

    fn sees(&self, symbol: &str) -> bool {
        self.peek().kind == Kind::Symbol && self.peek().text == symbol
    }

    fn skips(&mut self, symbol: &str) -> bool {
        self.sees(symbol) && self.take(Kind::Symbol).is_some()
    }

    fn symbol(&mut self, symbol: &str) -> Result<(), Fault> {
        if self.skips(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        syntax(self.peek().offset, format!("expected {wanted}, found {}", self.peek()))
    }
}
