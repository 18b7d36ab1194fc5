//! Parses Java-like expressions and tells which kind of proposition one is.
//!
//! An event such as `called(m)` is a proposition of its own, and never part of a larger expression.

use super::literal;
use super::tokens::{Kind, Token, Tokens};
use crate::logic::{
    BinaryOp, Diagnostic, Expr, ExprKind, Formula, Literal, Name, Primitive, Proposition, PropositionKind, Span,
    UnaryOp,
};

type Parse<T> = Result<T, Diagnostic>;

const EVENTS: [&str; 3] = ["called", "returned", "thrown"];

/// Whether `token`, after an operand, shows that the operand is part of a larger Java expression.
pub fn continues_operand(token: Token<'_>) -> bool {
    matches!(token.text, "." | "[" | "::")
        || BinaryOp::from_symbol(token.text).is_some_and(|operator| !operator.is_connective())
}

/// The type, if the next tokens are a cast such as `(double)`.
pub fn cast(tokens: &Tokens<'_>) -> Option<Primitive> {
    let bracketed = tokens.peek(0).text == "(" && tokens.peek(2).text == ")";
    Primitive::ALL.into_iter().find(|primitive| bracketed && primitive.keyword() == tokens.peek(1).text)
}

/// An expression up to the next connective of a formula.
pub fn proposition(tokens: &mut Tokens<'_>) -> Parse<Formula<Proposition>> {
    let expr = binary(tokens, 0, false)?;
    let span = expr.span;
    let kind = match expr.kind {
        ExprKind::Literal(Literal::Boolean(value)) => return Ok(Formula::Constant(value)),
        ExprKind::Literal(Literal::String(label)) => PropositionKind::Label(label),
        ExprKind::Name(name) if name.text == "init" => PropositionKind::Init,
        ExprKind::Name(name) if name.text == "end" => PropositionKind::End,
        ExprKind::Name(name) if name.text == "uncaught" => PropositionKind::Uncaught,
        ExprKind::Literal(_) => {
            return Err(Diagnostic::new(span, format!("`{}` is not a condition", tokens.text(span)))
                .help("`&` and `|` join formulas; for Java's, add parentheses, as in `(mask & 1) == 0`"));
        }
        _ => match event(&expr)? {
            Some(event) => event,
            None => PropositionKind::Condition(without_events(expr)?),
        },
    };
    Ok(Formula::Atom(Proposition { kind, span }))
}

/// `called(m)`, `returned(m)`, `thrown(T)`, or a comparison with `returned(m)` on one side.
fn event(expr: &Expr) -> Parse<Option<PropositionKind>> {
    if let ExprKind::Binary(comparison, left, right) = &expr.kind
        && comparison.is_comparison()
    {
        for (side, comparison, value) in [(left, *comparison, right), (right, mirrored(*comparison), left)] {
            if let Some(PropositionKind::Returned { method, value: None }) = event_call(side)? {
                let value = Some((comparison, without_events(Expr::clone(value))?));
                return Ok(Some(PropositionKind::Returned { method, value }));
            }
        }
    }
    event_call(expr)
}

fn event_call(expr: &Expr) -> Parse<Option<PropositionKind>> {
    let ExprKind::Call { target: None, method: keyword, arguments } = &expr.kind else { return Ok(None) };
    if !EVENTS.contains(&keyword.text.as_str()) {
        return Ok(None);
    }
    let name = if let [argument] = &arguments[..] { argument.qualified_name() } else { None };
    let Some(name) = name else {
        let example = if keyword.text == "thrown" { "java.io.IOException" } else { "Sender.send" };
        return Err(Diagnostic::new(expr.span, format!("`{keyword}` takes one name, without parentheses or quotes"))
            .help(format!("write it as in `{keyword}({example})`")));
    };
    Ok(Some(match keyword.text.as_str() {
        "called" => PropositionKind::Called(name),
        "returned" => PropositionKind::Returned { method: name, value: None },
        _ => PropositionKind::Thrown(name),
    }))
}

fn mirrored(comparison: BinaryOp) -> BinaryOp {
    match comparison {
        BinaryOp::Lt => BinaryOp::Gt,
        BinaryOp::Le => BinaryOp::Ge,
        BinaryOp::Gt => BinaryOp::Lt,
        BinaryOp::Ge => BinaryOp::Le,
        symmetric => symmetric,
    }
}

/// Events have no value, so one inside a larger expression is a mistake.
pub fn without_events(expr: Expr) -> Parse<Expr> {
    let mut pending = vec![&expr];
    while let Some(part) = pending.pop() {
        match &part.kind {
            ExprKind::Call { target: None, method, .. } if EVENTS.contains(&method.text.as_str()) => {
                return Err(Diagnostic::new(part.span, "an event cannot be part of a larger expression")
                    .help("join it to conditions with `&&`, or compare a result as in `returned(send) == 3`"));
            }
            ExprKind::Call { target, arguments, .. } => pending.extend(target.as_deref().into_iter().chain(arguments)),
            ExprKind::Member(inner, _) | ExprKind::Unary(_, inner) | ExprKind::Cast(_, inner) => pending.push(inner),
            ExprKind::Index(left, right) | ExprKind::Binary(_, left, right) => pending.extend([&**left, &**right]),
            ExprKind::Conditional(first, second, third) => pending.extend([&**first, &**second, &**third]),
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Local { .. } => {}
        }
    }
    Ok(expr)
}

pub fn expression(tokens: &mut Tokens<'_>) -> Parse<Expr> {
    let condition = binary(tokens, 0, true)?;
    if tokens.accept(&["?"]).is_none() {
        return Ok(condition);
    }
    tokens.deepen()?;
    let then = expression(tokens)?;
    tokens.expect(":")?;
    let otherwise = expression(tokens)?;
    tokens.depth -= 1;
    let span = condition.span.to(otherwise.span);
    Ok(Expr { kind: ExprKind::Conditional(condition.into(), then.into(), otherwise.into()), span })
}

/// Operators that bind more tightly than `above`.
fn binary(tokens: &mut Tokens<'_>, above: u8, connectives: bool) -> Parse<Expr> {
    let depth = tokens.depth;
    let mut left = prefix(tokens)?;
    while let Some(operator) = BinaryOp::from_symbol(tokens.peek(0).text)
        && operator.precedence() > above
        && (connectives || !operator.is_connective())
    {
        tokens.deepen()?;
        tokens.advance();
        let right = binary(tokens, operator.precedence(), connectives)?;
        let span = left.span.to(right.span);
        left = Expr { kind: ExprKind::Binary(operator, left.into(), right.into()), span };
    }
    tokens.depth = depth;
    Ok(left)
}

fn prefix(tokens: &mut Tokens<'_>) -> Parse<Expr> {
    let first = tokens.peek(0);
    let operand = |tokens: &mut Tokens<'_>, skipped: usize| -> Parse<Box<Expr>> {
        for _ in 0..skipped {
            tokens.advance();
        }
        tokens.deepen()?;
        let operand = prefix(tokens)?;
        tokens.depth -= 1;
        Ok(operand.into())
    };
    let kind = match (first.text, cast(tokens)) {
        (_, Some(primitive)) => ExprKind::Cast(primitive, operand(tokens, 3)?),
        ("-", _) if tokens.peek(1).kind == Kind::Number => {
            tokens.advance();
            ExprKind::Literal(literal::number(tokens.advance(), true)?)
        }
        ("-", _) => ExprKind::Unary(UnaryOp::Negate, operand(tokens, 1)?),
        ("!", _) => ExprKind::Unary(UnaryOp::Not, operand(tokens, 1)?),
        ("~", _) => ExprKind::Unary(UnaryOp::Complement, operand(tokens, 1)?),
        ("+", _) => operand(tokens, 1)?.kind,
        _ => return postfix(tokens),
    };
    Ok(Expr { kind, span: tokens.since(first.span) })
}

fn postfix(tokens: &mut Tokens<'_>) -> Parse<Expr> {
    let depth = tokens.depth;
    let mut expr = primary(tokens)?;
    while let Some(operator) = tokens.accept(&[".", "[", "::"]) {
        tokens.deepen()?;
        let first = expr.span;
        let kind = match operator.text {
            "." => member(tokens, Some(expr))?,
            "[" => ExprKind::Index(expr.into(), closed_by(tokens, "]")?.into()),
            _ => {
                let method = expr.qualified_name().ok_or_else(|| not_a_method(first))?;
                ExprKind::Local { method, variable: name(tokens)? }
            }
        };
        expr = Expr { kind, span: tokens.since(first) };
    }
    tokens.depth = depth;
    Ok(expr)
}

fn not_a_method(span: Span) -> Diagnostic {
    Diagnostic::new(span, "expected the name of a method before `::`").help("write a local as in `main::i`")
}

fn primary(tokens: &mut Tokens<'_>) -> Parse<Expr> {
    let first = tokens.peek(0);
    let keyword = |tokens: &mut Tokens<'_>, value| {
        tokens.advance();
        ExprKind::Literal(value)
    };
    let kind = match (first.kind, first.text) {
        (Kind::Number, _) => ExprKind::Literal(literal::number(tokens.advance(), false)?),
        (Kind::Quoted, _) => ExprKind::Literal(literal::quoted(tokens.advance())?),
        (Kind::Word, "null") => keyword(tokens, Literal::Null),
        (Kind::Word, "true") => keyword(tokens, Literal::Boolean(true)),
        (Kind::Word, "false") => keyword(tokens, Literal::Boolean(false)),
        (Kind::Word, _) => member(tokens, None)?,
        (_, "(") => {
            tokens.advance();
            closed_by(tokens, ")")?.kind
        }
        _ => return Err(first.unexpected("a value").help("write a field, a method call or a literal here")),
    };
    Ok(Expr { kind, span: tokens.since(first.span) })
}

fn closed_by(tokens: &mut Tokens<'_>, bracket: &str) -> Parse<Expr> {
    let inner = expression(tokens)?;
    tokens.accept(&[bracket]).ok_or_else(|| tokens.missing_operator())?;
    Ok(inner)
}

/// A field or a call, of `target` if there is one.
fn member(tokens: &mut Tokens<'_>, target: Option<Expr>) -> Parse<ExprKind> {
    let name = name(tokens)?;
    let target = target.map(Box::new);
    if tokens.accept(&["("]).is_none() {
        return Ok(match target {
            Some(target) => ExprKind::Member(target, name),
            None => ExprKind::Name(name),
        });
    }
    let mut arguments = Vec::new();
    while tokens.accept(&[")"]).is_none() {
        if !arguments.is_empty() {
            tokens.accept(&[","]).ok_or_else(|| tokens.peek(0).unexpected("`,` or `)`"))?;
        }
        arguments.push(expression(tokens)?);
    }
    Ok(ExprKind::Call { target, method: name, arguments })
}

fn name(tokens: &mut Tokens<'_>) -> Parse<Name> {
    match tokens.advance() {
        Token { kind: Kind::Word, text, span, .. } => Ok(Name { text: text.to_owned(), span }),
        other => Err(other.unexpected("a name")),
    }
}
