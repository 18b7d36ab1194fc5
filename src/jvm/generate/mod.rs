//! Classes that stand in for the JDK's method-handle machinery: one for each lambda, dynamic site or dynamic constant.
//!
//! A generated class's name says how to make it, so any machine can load one that a snapshot mentions. The name has a
//! dot, which no class file's has.

mod assembler;
mod concat;
mod dynamic;
mod lambda;
pub mod proxy;
mod record;
mod switch;

use self::assembler::member;
use super::class::Class;
use super::classfile::{ClassDef, Constant, Dynamic, Member, MethodDef, Name, flags};
use super::link::LoadError;
use super::trap::{Result, Trap};

const OBJECT: &str = "java/lang/Object";
/// The static method of a generated class that does the site's work.
const CALL: &str = "call";

/// What a site turns into.
pub enum Linkage {
    Call(Member),
    /// The shared instance of the class that this call would make a new instance of.
    Instance(Member),
}

pub fn empty_class(name: &str, super_name: Option<&str>, flags: u16) -> ClassDef {
    ClassDef { name: name.into(), super_name: super_name.map(Name::from), flags, ..ClassDef::default() }
}

fn site_class(name: &str, methods: Vec<MethodDef>) -> ClassDef {
    ClassDef { methods, ..empty_class(name, Some(OBJECT), flags::FINAL | flags::SYNTHETIC) }
}

pub fn link_site(host: &Class, site: &Dynamic) -> Linkage {
    let is_lambda = &*site.bootstrap.member.class == "java/lang/invoke/LambdaMetafactory";
    let name = format!("{}$${}.{}", host.name(), if is_lambda { "Lambda" } else { "Site" }, site.index);
    let call = member(&name, CALL, &site.descriptor);
    if is_lambda && site.descriptor.starts_with("()") { Linkage::Instance(call) } else { Linkage::Call(call) }
}

pub fn link_constant(host: &Class, constant: &Constant) -> Result<Linkage> {
    let of_handles = |detail: String| member(&format!("{OBJECT}$$Handle.{detail}"), CALL, "()Ljava/lang/Object;");
    Ok(Linkage::Call(match constant {
        Constant::Dynamic(site) => {
            // A generated class may use its host's constants.
            let owner = Recipe::parse(host.name()).map_or(host.name(), |recipe| recipe.host);
            member(&format!("{owner}$$Constant.{}", site.index), CALL, &format!("(){}", site.descriptor))
        }
        Constant::MethodType(descriptor) => of_handles(descriptor.to_string()),
        Constant::MethodHandle(handle) => {
            let Member { class, name, descriptor } = &handle.member;
            of_handles(format!("{}.{class}.{name}.{descriptor}", dynamic::reference_kind(handle.kind)))
        }
        _ => return Err(Trap::unsupported(format!("a constant of {} that cannot be linked", host.java_name()))),
    }))
}

/// `None` unless the method is one of those that take whatever arguments their caller declares.
pub fn link_polymorphic(method: &Member) -> Option<Linkage> {
    dynamic::is_polymorphic(method).then(|| {
        let descriptor = format!("(Ljava/lang/Object;{}", &method.descriptor[1..]);
        let name = format!("{OBJECT}$$Invoker.{}.{}", method.name, method.descriptor);
        Linkage::Call(member(&name, CALL, &descriptor))
    })
}

/// A generated class's name, taken apart.
pub struct Recipe<'a> {
    pub host: &'a str,
    kind: &'a str,
    detail: &'a str,
}

impl<'a> Recipe<'a> {
    pub fn parse(name: &'a str) -> Option<Self> {
        let (head, detail) = name.split_once('.')?;
        let (host, kind) = head.rsplit_once("$$")?;
        Some(Self { host, kind, detail })
    }

    /// Whether the class makes or calls a method handle, and uses no code or constant of its host.
    pub fn is_for_handles(&self) -> bool {
        matches!(self.kind, "Handle" | "Invoker")
    }

    pub fn define(&self, name: &str, host: &Class) -> Result<ClassDef, LoadError> {
        let site = || self.detail.parse().ok().and_then(|index| host.def.dynamic(index));
        let def = match self.kind {
            "Lambda" => site().and_then(|site| lambda::define(name, host, &site)),
            "Site" => site().and_then(|site| define_site(name, host, &site)),
            "Constant" => site().and_then(|site| dynamic::define_constant(name, host, &site)),
            "Handle" => dynamic::define_handle(name, self.detail),
            "Invoker" => self.detail.split_once('.').and_then(|(method, of)| dynamic::define_invoker(name, method, of)),
            _ => return Err(LoadError::Missing(name.into())),
        };
        let cause = "the arguments of a dynamic call or constant do not fit its bootstrap method";
        def.ok_or_else(|| LoadError::Invalid(format!("class {} is malformed: {cause}; recompile it", host.java_name())))
    }
}

fn define_site(name: &str, host: &Class, site: &Dynamic) -> Option<ClassDef> {
    let Member { class, name: method, .. } = &site.bootstrap.member;
    let call = match (&**class, &**method) {
        ("java/lang/invoke/StringConcatFactory", _) => concat::method(site)?,
        ("java/lang/runtime/ObjectMethods", _) => record::method(host, site)?,
        ("java/lang/runtime/SwitchBootstraps", kind) => switch::method(site, kind == "enumSwitch")?,
        _ => return dynamic::define_call_site(name, host, site),
    };
    Some(site_class(name, vec![call]))
}
