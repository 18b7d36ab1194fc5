//! Generates the classes for dynamic constants, for calls through handles, and for call sites whose bootstrap method
//! has no generator of its own.
//!
//! All of them go through `surely.vm.Handles`, which implements method and variable handles in Java.

use super::assembler::{Assembler, OBJECT_TYPE, STRING_TYPE, handle_signature, member, type_of};
use super::site_class;
use crate::jvm::class::Class;
use crate::jvm::classfile::{
    Access, ClassDef, Constant, Dispatch, Dynamic, FieldDef, Handle, HandleKind, Insn, Member, MethodDef, Name,
    Signature, flags,
};

const HANDLES: &str = "surely/vm/Handles";
const METHOD_HANDLE: &str = "java/lang/invoke/MethodHandle";
const METHOD_TYPE: &str = "Ljava/lang/invoke/MethodType;";
const LOOKUP: &str = "Ljava/lang/invoke/MethodHandles$Lookup;";
const CLASS_TYPE: &str = "Ljava/lang/Class;";

/// In the order of `VarHandle.AccessMode`.
const ACCESS_MODES: &str = "get set getVolatile setVolatile getAcquire setRelease getOpaque setOpaque compareAndSet \
    compareAndExchange compareAndExchangeAcquire compareAndExchangeRelease weakCompareAndSetPlain weakCompareAndSet \
    weakCompareAndSetAcquire weakCompareAndSetRelease getAndSet getAndSetAcquire getAndSetRelease getAndAdd \
    getAndAddAcquire getAndAddRelease getAndBitwiseOr getAndBitwiseOrRelease getAndBitwiseOrAcquire getAndBitwiseAnd \
    getAndBitwiseAndRelease getAndBitwiseAndAcquire getAndBitwiseXor getAndBitwiseXorRelease getAndBitwiseXorAcquire";

fn access_mode(method: &str) -> Option<usize> {
    ACCESS_MODES.split(' ').position(|mode| mode == method)
}

pub fn is_polymorphic(method: &Member) -> bool {
    match &*method.class {
        METHOD_HANDLE => matches!(&*method.name, "invoke" | "invokeExact"),
        "java/lang/invoke/VarHandle" => access_mode(&method.name).is_some(),
        _ => false,
    }
}

/// The number that class files give a kind of handle.
pub fn reference_kind(kind: HandleKind) -> i32 {
    match kind {
        HandleKind::Field(Access::GetField) => 1,
        HandleKind::Field(Access::GetStatic) => 2,
        HandleKind::Field(Access::PutField) => 3,
        HandleKind::Field(Access::PutStatic) => 4,
        HandleKind::Invoke(Dispatch::Virtual) => 5,
        HandleKind::Invoke(Dispatch::Static) => 6,
        HandleKind::Invoke(Dispatch::Special) => 7,
        HandleKind::Construct => 8,
        HandleKind::Invoke(Dispatch::Interface) => 9,
    }
}

/// Pushes a constant and gives its type.
pub fn push_constant(code: &mut Assembler, constant: &Constant) -> Name {
    code.push(Insn::Const(constant.clone()));
    match constant {
        Constant::Int(_) => "I".into(),
        Constant::Long(_) => "J".into(),
        Constant::Float(_) => "F".into(),
        Constant::Double(_) => "D".into(),
        Constant::String(_) => STRING_TYPE.into(),
        Constant::Dynamic(dynamic) => dynamic.descriptor.clone(),
        _ => OBJECT_TYPE.into(),
    }
}

fn push_method_type(code: &mut Assembler, descriptor: &str) -> Option<()> {
    let Signature { params, result } = Signature::parse(descriptor)?;
    code.class(&result);
    code.array(CLASS_TYPE, params.len(), |code, index| {
        code.class(&params[index]);
        Some(())
    })?;
    let factory = format!("({CLASS_TYPE}[{CLASS_TYPE}){METHOD_TYPE}");
    code.invoke(Dispatch::Static, "java/lang/invoke/MethodType", "methodType", &factory);
    Some(())
}

/// `detail` is a method descriptor, or a handle's kind, class, name and descriptor with dots between them.
pub fn define_handle(name: &str, detail: &str) -> Option<ClassDef> {
    let mut code = Assembler::for_site("()Ljava/lang/Object;")?;
    if let [kind, class, member, descriptor] = detail.split('.').collect::<Vec<_>>()[..] {
        code.int(kind.parse().ok()?);
        code.class(&type_of(class));
        code.text(member);
        code.text(descriptor);
        let descriptor = format!("(I{CLASS_TYPE}{STRING_TYPE}{STRING_TYPE})L{METHOD_HANDLE};");
        code.invoke(Dispatch::Static, HANDLES, "constant", &descriptor);
    } else {
        push_method_type(&mut code, detail)?;
    }
    Some(site_class(name, vec![code.finish()]))
}

pub fn define_invoker(name: &str, method: &str, descriptor: &str) -> Option<ClassDef> {
    let mut code = Assembler::for_site(&format!("({OBJECT_TYPE}{}", descriptor.get(1..)?))?;
    let mode = access_mode(method);
    code.load(0)?;
    match mode {
        Some(mode) => code.int(mode as i32),
        None => push_method_type(&mut code, descriptor)?,
    }
    code.array(OBJECT_TYPE, code.signature.params.len() - 1, |code, index| {
        code.load(index + 1).and_then(|param| code.convert(&param, OBJECT_TYPE))
    })?;
    if mode.is_some() {
        let descriptor = format!("(Ljava/lang/invoke/VarHandle;I[{OBJECT_TYPE}){OBJECT_TYPE}");
        code.invoke(Dispatch::Static, HANDLES, "access", &descriptor);
    } else {
        code.int((method == "invokeExact").into());
        let descriptor = format!("(L{METHOD_HANDLE};{METHOD_TYPE}[{OBJECT_TYPE}Z){OBJECT_TYPE}");
        code.invoke(Dispatch::Static, HANDLES, "invoke", &descriptor);
    }
    let result = code.signature.result.clone();
    code.convert(OBJECT_TYPE, &result)?;
    Some(site_class(name, vec![code.finish()]))
}

/// Calls a handle on constants, gathering the last of them into an array if it takes one. Gives the result's type.
fn apply_to_constants(
    code: &mut Assembler,
    handle: &Handle,
    leading: usize,
    push_leading: impl FnOnce(&mut Assembler) -> Option<()>,
    constants: &[Constant],
) -> Option<Name> {
    let Signature { params, result } = handle_signature(handle)?;
    let params = params.get(leading..)?;
    let push = |code: &mut Assembler, constant: &Constant, param: &str| {
        let descriptor = push_constant(code, constant);
        code.convert(&descriptor, param)
    };
    code.apply(handle, |code| {
        push_leading(code)?;
        let gathered = params.last().and_then(|last| last.strip_prefix('[')).filter(|element| element.len() > 1);
        let (fixed, rest) = constants.split_at_checked(params.len() - usize::from(gathered.is_some()))?;
        fixed.iter().zip(params).try_for_each(|(constant, param)| push(code, constant, param))?;
        match gathered {
            Some(element) => code.array(element, rest.len(), |code, index| push(code, &rest[index], element)),
            None => rest.is_empty().then_some(()),
        }
    })?;
    Some(result)
}

/// A class that runs the site's bootstrap method when it is initialised, and keeps the result in `field`.
fn bootstrapped(host: &Class, site: &Dynamic, field: &Member, call: MethodDef) -> Option<ClassDef> {
    let mut code = Assembler::new("<clinit>", "()V", flags::STATIC)?;
    let bootstrap = &site.bootstrap.member;
    let result = match (&*bootstrap.class, &*bootstrap.name, site.arguments.split_first()) {
        ("java/lang/invoke/ConstantBootstraps", "invoke", Some((Constant::MethodHandle(handle), arguments))) => {
            apply_to_constants(&mut code, handle, 0, |_| Some(()), arguments)?
        }
        _ => {
            let context = |code: &mut Assembler| {
                code.class(&host.descriptor());
                code.invoke(Dispatch::Static, HANDLES, "lookup", &format!("({CLASS_TYPE}){LOOKUP}"));
                code.text(&site.name);
                if site.descriptor.starts_with('(') {
                    return push_method_type(code, &site.descriptor);
                }
                code.class(&site.descriptor);
                Some(())
            };
            apply_to_constants(&mut code, &site.bootstrap, 3, context, &site.arguments)?
        }
    };
    code.convert(&result, &field.descriptor)?;
    code.field(Access::PutStatic, field.clone());
    let (name, descriptor) = (field.name.clone(), field.descriptor.clone());
    let fields = vec![FieldDef { name, descriptor, flags: flags::STATIC | flags::FINAL, ..FieldDef::default() }];
    Some(ClassDef { fields, ..site_class(&field.class, vec![code.finish(), call]) })
}

pub fn define_constant(name: &str, host: &Class, site: &Dynamic) -> Option<ClassDef> {
    let field = member(name, "value", &site.descriptor);
    let mut code = Assembler::for_site(&format!("(){}", site.descriptor))?;
    code.field(Access::GetStatic, field.clone());
    bootstrapped(host, site, &field, code.finish())
}

pub fn define_call_site(name: &str, host: &Class, site: &Dynamic) -> Option<ClassDef> {
    let field = member(name, "site", "Ljava/lang/invoke/CallSite;");
    let mut code = Assembler::for_site(&site.descriptor)?;
    code.field(Access::GetStatic, field.clone());
    code.invoke(Dispatch::Virtual, "java/lang/invoke/CallSite", "getTarget", &format!("()L{METHOD_HANDLE};"));
    (0..code.signature.params.len()).try_for_each(|index| code.load(index).map(drop))?;
    code.invoke(Dispatch::Virtual, METHOD_HANDLE, "invokeExact", &site.descriptor);
    bootstrapped(host, site, &field, code.finish())
}
