//! The DOT language of Graphviz, as <https://graphviz.org/doc/info/lang.html> defines it.
//!
//! This file has the grammar, a function for each rule; `builder` gives the statements their meaning.

mod builder;
mod label;
mod lexer;
#[cfg(test)]
mod tests;

use std::mem;

use super::Graph;
use super::attributes::Attributes;
use crate::frontend::error::{InputError, Result, quoted};
use crate::frontend::source::Source;
use builder::{Builder, Operand};
use lexer::{Kind, Lexer, Token};

pub(super) fn read(source: &Source) -> Result<Graph<'_>> {
    let mut lexer = Lexer::new(source);
    let token = lexer.next_token()?;
    Parser { source, lexer, token, builder: Builder::new(source) }.graph()
}

struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    /// The next one to be consumed.
    token: Token<'a>,
    builder: Builder<'a>,
}

impl<'a> Parser<'a> {
    /// `[strict] digraph [ID] body`
    fn graph(mut self) -> Result<Graph<'a>> {
        if self.accept(Kind::Strict)? {
            self.builder.merge_parallel_edges();
        }
        if self.token.kind == Kind::Graph {
            let help = "dependencies need a direction: write `digraph`, and `->` for its edges";
            return Err(self.error("the graph is undirected").with_help(help));
        }
        self.expect(Kind::Digraph, "`digraph`")?;
        self.optional_id()?;
        self.body()?;
        self.accept(Kind::Symbol(';'))?;
        match self.token.kind {
            Kind::End => self.builder.finish(),
            Kind::Strict | Kind::Digraph | Kind::Graph => Err(self
                .error("the file holds a second graph")
                .with_help("give each graph a file of its own")),
            _ => Err(self.unexpected("the end of the file after the graph's `}`")),
        }
    }

    /// `'{' (statement [';'])* '}'`
    fn body(&mut self) -> Result<()> {
        let opening = self.expect(Kind::Symbol('{'), "`{`")?;
        while !self.accept(Kind::Symbol('}'))? {
            match self.token.kind {
                Kind::End => return Err(self.source.error(opening.span, "this `{` is never closed")),
                Kind::Symbol(';') => drop(self.advance()?),
                _ => self.statement()?,
            }
        }
        Ok(())
    }

    /// `(graph | node | edge) attributes`, `ID '=' ID`, or a chain.
    fn statement(&mut self) -> Result<()> {
        match self.token.kind {
            Kind::Graph | Kind::Node | Kind::Edge => self.defaults(),
            Kind::Subgraph | Kind::Symbol('{') => {
                let first = self.subgraph()?;
                self.chain(first)
            }
            _ => {
                let name = self.id("a node, an edge or `}`")?;
                if self.accept(Kind::Symbol('='))? {
                    return self.id("a value").map(drop);
                }
                let first = self.nodes(name)?;
                self.chain(first)
            }
        }
    }

    fn defaults(&mut self) -> Result<()> {
        let keyword = self.advance()?;
        if self.token.kind != Kind::Symbol('[') {
            let help = format!("`{0}` is a keyword; a node of that name is written \"{0}\"", keyword.text);
            return Err(self.unexpected("`[`").with_help(help));
        }
        match keyword.kind {
            Kind::Node => self.attributes().map(|own| self.builder.set_node_defaults(&own)),
            Kind::Edge => self.attributes().map(|own| self.builder.set_edge_defaults(&own)),
            _ => self.attributes(),
        }
    }

    /// `operand ('->' operand)* attributes`, after its first operand.
    fn chain(&mut self, mut tails: Operand) -> Result<()> {
        let is_edge = self.token.kind == Kind::Arrow;
        let mut edges = Vec::new();
        while self.token.kind == Kind::Arrow {
            let arrow = self.advance()?;
            let heads = self.operand()?;
            self.builder.connect(&tails, &heads, arrow.span, &mut edges)?;
            tails = heads;
        }
        if self.token.kind == Kind::UndirectedEdge {
            return Err(self.error("this edge is undirected").with_help("write `->`"));
        }
        match tails {
            _ if is_edge => self.attributes().map(|own| self.builder.add_edges(edges, &own)),
            Operand::Nodes(nodes) => self.attributes().map(|own| self.builder.set_attributes(&nodes, &own)),
            _ => self.attributes(),
        }
    }

    fn operand(&mut self) -> Result<Operand> {
        if matches!(self.token.kind, Kind::Subgraph | Kind::Symbol('{')) {
            return self.subgraph();
        }
        let name = self.id("a node or a subgraph after `->`")?;
        self.nodes(name)
    }

    /// `ID [':' ID [':' ID]] (',' ID [':' ID [':' ID]])*`, after its first name. Ports only affect a drawing.
    fn nodes(&mut self, mut name: Token<'a>) -> Result<Operand> {
        let mut nodes = Vec::new();
        loop {
            nodes.push(self.builder.node(&name.text, name.span)?);
            for part in ["a port", "a compass point"] {
                if self.accept(Kind::Symbol(':'))? {
                    self.id(part)?;
                }
            }
            if !self.accept(Kind::Symbol(','))? {
                return Ok(Operand::Nodes(nodes));
            }
            name = self.id("a node after `,`")?;
        }
    }

    /// `[subgraph [ID]] body`
    fn subgraph(&mut self) -> Result<Operand> {
        let span = self.token.span.clone();
        let name = if self.accept(Kind::Subgraph)? { self.optional_id()? } else { None };
        self.builder.open(name.map(|name| name.text), span.clone())?;
        self.body()?;
        self.builder.close(span)
    }

    /// `('[' (ID '=' ID [';' | ','])* ']')*`
    fn attributes<A: Attributes>(&mut self) -> Result<A> {
        let mut attributes = A::default();
        while self.accept(Kind::Symbol('['))? {
            while !self.accept(Kind::Symbol(']'))? {
                let key = self.id("an attribute or `]`")?;
                self.expect(Kind::Symbol('='), "`=`")?;
                let mut value = self.id("a value")?;
                if key.text == "label" {
                    value.text = label::plain_text(&value).into();
                }
                attributes.set(&key.text, &value.text, self.source.place(value.span))?;
                if matches!(self.token.kind, Kind::Symbol(',' | ';')) {
                    self.advance()?;
                }
            }
        }
        Ok(attributes)
    }

    fn id(&mut self, expected: &str) -> Result<Token<'a>> {
        self.optional_id()?.ok_or_else(|| match self.token.kind.is_keyword() {
            true => {
                self.unexpected(expected).with_help("a keyword needs double quotes to be a name or value")
            }
            false => self.unexpected(expected),
        })
    }

    fn optional_id(&mut self) -> Result<Option<Token<'a>>> {
        self.token.kind.is_id().then(|| self.advance()).transpose()
    }

    fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token<'a>> {
        if self.token.kind == kind { self.advance() } else { Err(self.unexpected(expected)) }
    }

    fn accept(&mut self, kind: Kind) -> Result<bool> {
        if self.token.kind == kind { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(mem::replace(&mut self.token, self.lexer.next_token()?))
    }

    fn unexpected(&self, expected: &str) -> InputError {
        match self.token.kind {
            Kind::End => self.error(format!("expected {expected}, but the file ends")),
            _ => self.error(format!("expected {expected}, not {}", quoted(&self.token.text))),
        }
    }

    fn error(&self, message: impl AsRef<str>) -> InputError {
        self.source.error(self.token.span.clone(), message)
    }
}
