//! Resolves an expression's names and checks its types.
//!
//! An expression that compiles can be ill-typed only where generic types were erased.

use super::names::{Scope, Wanted, variables};
use super::value::{Type, Value, operand_type, promoted, unary_type};
use super::{Local, Term, members};
use crate::jvm::class::{Class, Field, Method, source_name};
use crate::jvm::classfile::{Storage, flags};
use crate::jvm::heap::Ref;
use crate::logic::{BinaryOp, Diagnostic, Expr, ExprKind, Literal, Name, Primitive, Span};

type Typed = (Term, Type);
type Compiled = Result<Typed, Diagnostic>;

pub struct Compiler<'a, 's>(pub &'a mut Scope<'s>);

/// What stands before a dot.
enum Owner {
    Class(&'static Class),
    Value(Term, Type),
}

impl Compiler<'_, '_> {
    pub fn condition(&mut self, expr: &Expr) -> Result<Term, Diagnostic> {
        match self.expression(expr)? {
            (term, found) if found.unboxed().is_none_or(|storage| storage == Storage::Boolean) => Ok(term),
            (_, found) => {
                let example = if found.unboxed() == Some(Storage::Ref) { "!= null" } else { "> 0" };
                Err(Diagnostic::new(expr.span, format!("`{expr}` is of type {found}, and so neither true nor false"))
                    .help(format!("compare it with something, as in `{expr} {example}`")))
            }
        }
    }

    /// The condition that what `method` returns compares so with `value`.
    pub fn result_test(&mut self, method: &Method, comparison: BinaryOp, value: &Expr) -> Result<Term, Diagnostic> {
        let result = (Term::Result, self.result_type(method, value.span)?);
        let value_term = self.expression(value)?;
        self.binary(comparison, result, value_term, value.span).map(|(term, _)| term)
    }

    pub fn expression(&mut self, expr: &Expr) -> Compiled {
        let misfit = |what: String| Diagnostic::new(expr.span, what);
        match &expr.kind {
            ExprKind::Literal(literal) => Ok(self.literal(literal)),
            ExprKind::Name(name) => match self.0.bare_field(&name.text) {
                Some(field) => self.static_field(field, name),
                None if name.text == "exited" && self.0.bare_methods("exited").is_empty() => {
                    Ok((Term::ExitStatus, Type::Primitive(Storage::Int)))
                }
                None => Err(self.0.no_member(name, None, Wanted::Field)),
            },
            ExprKind::Member(owner, name) => {
                let owner = self.owner(owner)?;
                self.member(owner, name)
            }
            ExprKind::Index(array, index) => self.element(array, index),
            ExprKind::Call { target, method, arguments } => self.call(target.as_deref(), method, arguments),
            ExprKind::Local { method, variable } => {
                let methods = self.0.methods(method)?;
                self.local(methods, variable)
            }
            ExprKind::Unary(operator, operand) => {
                let (term, found) = self.expression(operand)?;
                let result = found.unboxed().map(|storage| unary_type(*operator, storage).map(Type::Primitive));
                let result = result.unwrap_or(Some(Type::Unknown));
                let result =
                    result.ok_or_else(|| misfit(format!("this operator does not apply to the type {found}")))?;
                Ok((Term::Unary(*operator, term.into()), result))
            }
            ExprKind::Cast(to, operand) => {
                let (term, found) = self.expression(operand)?;
                if found.unboxed().is_some_and(|storage| promoted(storage, storage).is_none()) {
                    return Err(misfit(format!("the type {found} cannot be cast to {}", to.keyword())));
                }
                Ok((Term::Cast(storage_of(*to), term.into()), Type::Primitive(storage_of(*to))))
            }
            ExprKind::Binary(operator, left, right) => {
                let (left, right) = (self.expression(left)?, self.expression(right)?);
                self.binary(*operator, left, right, expr.span)
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                let condition = self.condition(condition)?;
                let ((then, one), (otherwise, other)) = (self.expression(then)?, self.expression(otherwise)?);
                let term = Term::Conditional(condition.into(), then.into(), otherwise.into());
                Ok(match one.unboxed().zip(other.unboxed()).and_then(|(one, other)| promoted(one, other)) {
                    _ if one == other => (term, one),
                    Some(common) => (Term::Cast(common, term.into()), Type::Primitive(common)),
                    None => (term, Type::Unknown),
                })
            }
        }
    }

    fn literal(&mut self, literal: &Literal) -> Typed {
        let value = match *literal {
            Literal::Null => return (Term::Constant(Value::Object(Ref::NULL)), Type::Null),
            Literal::String(ref text) => return (Term::Text(text.clone()), self.0.type_of("Ljava/lang/String;")),
            Literal::Boolean(value) => Value::Boolean(value),
            Literal::Char(value) => Value::Char(value),
            Literal::Int(value) => Value::Int(value),
            Literal::Long(value) => Value::Long(value),
            Literal::Float(value) => Value::Float(value),
            Literal::Double(value) => Value::Double(value),
        };
        (Term::Constant(value), Type::Primitive(value.storage()))
    }

    fn binary(&mut self, operator: BinaryOp, (left, one): Typed, (right, other): Typed, span: Span) -> Compiled {
        if operator == BinaryOp::Add && (one.is_string() || other.is_string()) {
            return Ok((Term::Join(left.into(), right.into()), self.0.type_of("Ljava/lang/String;")));
        }
        let is_equality = matches!(operator, BinaryOp::Eq | BinaryOp::Ne);
        let common = match (one, other) {
            (Type::Null, Type::Class(_)) | (Type::Class(_), Type::Null) if is_equality => Some(Type::Unknown),
            (Type::Class(one), Type::Class(other)) if is_equality && are_disjoint(one, other) => None,
            _ => match one.unboxed().zip(other.unboxed()) {
                Some((one, other)) => operand_type(operator, one, other).map(Type::Primitive),
                None => Some(Type::Unknown),
            },
        };
        let Some(common) = common else {
            let message = format!("`{}` does not apply to the types {one} and {other}", operator.symbol());
            return Err(Diagnostic::new(span, message).help("operators take the same types as in Java"));
        };
        Ok((
            Term::Binary(operator, left.into(), right.into()),
            if operator.is_comparison() { Type::BOOLEAN } else { common },
        ))
    }

    /// A field comes before a class of the same name, as in Java.
    fn owner(&mut self, expr: &Expr) -> Result<Owner, Diagnostic> {
        self.expression(expr).map(|(term, found)| Owner::Value(term, found)).or_else(|error| {
            let Some(name) = expr.qualified_name() else { return Err(error) };
            let first = name.text.split('.').next().unwrap_or_default();
            let has_start = self.0.bare_field(first).is_some() || self.0.find_class(first).is_some();
            let names_class = name.text.rsplit('.').next().is_some_and(|last| last.starts_with(char::is_uppercase));
            self.0
                .class(&name)
                .map(Owner::Class)
                .map_err(|missing| if names_class && !has_start { missing } else { error })
        })
    }

    pub fn static_field(&mut self, field: &'static Field, name: &Name) -> Compiled {
        if !field.is_static() {
            return Err(not_static(name));
        }
        Ok((Term::Static(field), self.0.type_of(&field.def.descriptor)))
    }

    fn member(&mut self, owner: Owner, name: &Name) -> Compiled {
        let (object, class) = match owner {
            Owner::Class(class) => (None, class),
            Owner::Value(object, Type::Class(class)) if class.component().is_some() && name.text == "length" => {
                return Ok((Term::Length(object.into()), Type::Primitive(Storage::Int)));
            }
            Owner::Value(object, Type::Class(class)) => (Some(object), class),
            Owner::Value(object, Type::Unknown) => {
                return Ok((Term::NamedField(object.into(), name.text.clone()), Type::Unknown));
            }
            Owner::Value(_, found) => return Err(no_members(name, found)),
        };
        let field =
            members::field(class, &name.text).ok_or_else(|| self.0.no_member(name, Some(class), Wanted::Field))?;
        match object.filter(|_| !field.is_static()) {
            Some(object) => Ok((Term::Field(object.into(), field), self.0.type_of(&field.def.descriptor))),
            None => self.static_field(field, name),
        }
    }

    fn element(&mut self, array: &Expr, index: &Expr) -> Compiled {
        let ((array_term, found), (index_term, index_type)) = (self.expression(array)?, self.expression(index)?);
        if index_type.unboxed().is_some_and(|storage| promoted(storage, storage) != Some(Storage::Int)) {
            return Err(Diagnostic::new(
                index.span,
                format!("an index must be an int, and this is of type {index_type}"),
            ));
        }
        let component = match found {
            Type::Unknown => None,
            Type::Class(class) if class.component().is_some() => class.component(),
            _ => {
                return Err(Diagnostic::new(
                    array.span,
                    format!("`{array}` is of type {found}, which is not an array"),
                )
                .help(format!("for a list or a map, write `{array}.get({index})`")));
            }
        };
        let term = Term::Element(array_term.into(), index_term.into(), component.and_then(Class::storage));
        Ok((term, component.map_or(Type::Unknown, Type::of)))
    }

    fn call(&mut self, target: Option<&Expr>, name: &Name, arguments: &[Expr]) -> Compiled {
        let owner = target.map(|target| self.owner(target)).transpose()?;
        let typed = arguments.iter().map(|argument| self.expression(argument)).collect::<Result<Vec<_>, _>>()?;
        let (mut operands, types): (Vec<_>, Vec<_>) = typed.into_iter().unzip();
        let (receiver, class) = match owner {
            None => (None, None),
            Some(Owner::Class(class)) => (None, Some(class)),
            Some(Owner::Value(receiver, Type::Class(class))) => (Some(receiver), Some(class)),
            Some(Owner::Value(receiver, Type::Unknown)) => {
                operands.insert(0, receiver);
                return Ok((Term::NamedCall(name.text.clone(), operands), Type::Unknown));
            }
            Some(Owner::Value(_, found)) => return Err(no_members(name, found)),
        };
        let overloads =
            class.map_or_else(|| self.0.bare_methods(&name.text), |class| members::overloads(class, &name.text));
        let Some(first) = overloads.first() else { return Err(self.0.no_member(name, class, Wanted::Method)) };
        for parameter in overloads.iter().filter_map(|method| method.signature()).flat_map(|it| &it.params) {
            self.0.type_of(parameter);
        }
        let Some(method) = members::choose(self.0.classes, &overloads, &types) else {
            let given: Vec<_> = types.iter().map(Type::to_string).collect();
            let wanted: Vec<_> = first.signature().iter().flat_map(|it| &it.params).map(|it| source_name(it)).collect();
            return Err(Diagnostic::new(name.span, format!("no method `{name}` takes ({})", given.join(", ")))
                .help(format!("there is `{name}({})`", wanted.join(", "))));
        };
        if !method.is_static() {
            operands.insert(0, receiver.ok_or_else(|| not_static(name))?);
        }
        Ok((Term::Call(method, operands), self.result_type(method, name.span)?))
    }

    fn result_type(&mut self, method: &Method, span: Span) -> Result<Type, Diagnostic> {
        match method.signature().filter(|signature| &*signature.result != "V") {
            Some(signature) => Ok(self.0.type_of(&signature.result)),
            None => Err(Diagnostic::new(span, format!("`{}` returns no value", method.name()))
                .help(format!("for the event, write `called({0})` or `returned({0})` alone", method.name()))),
        }
    }

    pub fn local(&mut self, mut methods: Vec<&'static Method>, name: &Name) -> Compiled {
        let all: Vec<_> = methods.iter().flat_map(|method| variables(method)).collect();
        let mut descriptors = all.iter().filter(|variable| *variable.name == name.text).map(|it| &it.descriptor);
        let Some(descriptor) = descriptors.next() else {
            let method = methods.first().map_or("", |method| method.name());
            let help = match all.is_empty() {
                true => "compile the class with `javac -g`, which keeps the names of locals",
                false => "name a parameter or a local variable that is not a constant",
            };
            return Err(Diagnostic::new(name.span, format!("`{method}` has no local variable `{name}`"))
                .help(help)
                .suggest(&name.text, all.iter().map(|variable| &*variable.name)));
        };
        let found =
            if descriptors.all(|other| other == descriptor) { self.0.type_of(descriptor) } else { Type::Unknown };
        methods.retain(|method| variables(method).iter().any(|variable| *variable.name == name.text));
        Ok((Term::Local(Local { methods, name: name.text.as_str().into() }), found))
    }
}

/// Whether no object can be of both classes. Numbers in different boxes are compared by value.
fn are_disjoint(one: &'static Class, other: &'static Class) -> bool {
    let is_open = |one: &Class, other: &Class| one.is_interface() && other.def.flags & flags::FINAL == 0;
    let is_box = |class| Type::Class(class).unboxed() != Some(Storage::Ref);
    let may_meet = |one, other| Class::is_subtype_of(one, other) || is_open(one, other);
    !(may_meet(one, other) || may_meet(other, one) || is_box(one) && is_box(other))
}

fn not_static(name: &Name) -> Diagnostic {
    Diagnostic::new(name.span, format!("`{name}` is not static"))
        .help(format!("reach it through a static field or a local variable, as in `main::object.{name}`"))
}

fn no_members(name: &Name, found: Type) -> Diagnostic {
    Diagnostic::new(name.span, format!("the type {found} has no member `{name}`")).help("leave it out")
}

fn storage_of(primitive: Primitive) -> Storage {
    match primitive {
        Primitive::Byte => Storage::Byte,
        Primitive::Char => Storage::Char,
        Primitive::Short => Storage::Short,
        Primitive::Int => Storage::Int,
        Primitive::Long => Storage::Long,
        Primitive::Float => Storage::Float,
        Primitive::Double => Storage::Double,
    }
}
