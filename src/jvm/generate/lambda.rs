//! Generates the class of a lambda or a method reference (`LambdaMetafactory`).
//!
//! An instance holds nothing but the values that it captured.

use super::assembler::{Assembler, OBJECT_TYPE, class_of, handle_signature, member};
use super::dynamic::reference_kind;
use super::site_class;
use crate::jvm::class::Class;
use crate::jvm::classfile::{
    Access, ClassDef, Constant, Dispatch, Dynamic, FieldDef, Handle, Insn, Kind, Member, MethodDef, Name, Signature,
    flags,
};

/// The flags of `LambdaMetafactory.altMetafactory`.
const SERIALIZABLE: i32 = 1;
const MARKERS: i32 = 2;
const BRIDGES: i32 = 4;

struct Lambda<'a> {
    site: &'a Dynamic,
    interface: Name,
    /// The fields that hold what it captured.
    captured: Vec<Member>,
    /// The interface method's descriptor, as declared and with its type arguments filled in.
    erased: &'a Name,
    instantiated: &'a Name,
    target: &'a Handle,
}

pub fn define(name: &str, host: &Class, site: &Dynamic) -> Option<ClassDef> {
    use Constant::{MethodHandle, MethodType};
    let [MethodType(erased), MethodHandle(target), MethodType(instantiated), rest @ ..] = site.arguments.as_slice()
    else {
        return None;
    };
    let Signature { params, result } = Signature::parse(&site.descriptor)?;
    let captured = (1..).zip(&params).map(|(number, param)| member(name, &format!("arg${number}"), param)).collect();
    let lambda = Lambda { site, interface: class_of(&result).into(), captured, erased, instantiated, target };

    let mut def = site_class(name, vec![lambda.factory(name)?, lambda.forward(erased)?]);
    let field = |field: &Member| FieldDef {
        name: field.name.clone(),
        descriptor: field.descriptor.clone(),
        flags: flags::PRIVATE | flags::FINAL,
        ..FieldDef::default()
    };
    def.fields = lambda.captured.iter().map(field).collect();
    def.interfaces.push(lambda.interface.clone());
    let [Constant::Int(options), extras @ ..] = rest else { return Some(def) };
    for extra in extras {
        match extra {
            Constant::Class(marker) if options & MARKERS != 0 => def.interfaces.push(marker.clone()),
            MethodType(bridge) if options & BRIDGES != 0 && bridge != erased => {
                def.methods.push(lambda.forward(bridge)?)
            }
            _ => {}
        }
    }
    if options & SERIALIZABLE != 0 {
        def.interfaces.push("java/io/Serializable".into());
        def.methods.push(lambda.write_replace(host)?);
    }
    Some(def)
}

impl Lambda<'_> {
    fn factory(&self, name: &str) -> Option<MethodDef> {
        let mut code = Assembler::for_site(&self.site.descriptor)?;
        code.push(Insn::New(name.into()));
        for (index, field) in self.captured.iter().enumerate() {
            code.duplicate();
            code.load(index)?;
            code.field(Access::PutField, field.clone());
        }
        Some(code.finish())
    }

    fn load_captured(&self, code: &mut Assembler, index: usize) {
        code.push(Insn::Load(Kind::Ref, 0));
        code.field(Access::GetField, self.captured[index].clone());
    }

    /// The interface method with this descriptor.
    fn forward(&self, descriptor: &str) -> Option<MethodDef> {
        let mut code = Assembler::new(&self.site.name, descriptor, flags::PUBLIC)?;
        let (instantiated, target) = (Signature::parse(self.instantiated)?, handle_signature(self.target)?);
        code.apply(self.target, |code| {
            (0..self.captured.len()).for_each(|index| self.load_captured(code, index));
            for (index, param) in target.params.iter().skip(self.captured.len()).enumerate() {
                let (declared, actual) = (code.load(index)?, instantiated.params.get(index)?);
                code.convert(&declared, actual)?;
                code.convert(actual, param)?;
            }
            Some(())
        })?;
        let result = code.signature.result.clone();
        code.convert(&target.result, &result)?;
        Some(code.finish())
    }

    fn write_replace(&self, host: &Class) -> Option<MethodDef> {
        const FORM: &str = "java/lang/invoke/SerializedLambda";
        let mut code = Assembler::new("writeReplace", "()Ljava/lang/Object;", flags::PRIVATE | flags::FINAL)?;
        code.push(Insn::New(FORM.into()));
        code.duplicate();
        code.class(&host.descriptor());
        [&self.interface, &self.site.name, self.erased].into_iter().for_each(|text| code.text(text));
        code.int(reference_kind(self.target.kind));
        let Member { class, name, descriptor } = &self.target.member;
        [class, name, descriptor, self.instantiated].into_iter().for_each(|text| code.text(text));
        code.array(OBJECT_TYPE, self.captured.len(), |code, index| {
            self.load_captured(code, index);
            code.convert(&self.captured[index].descriptor, OBJECT_TYPE)
        })?;
        let strings = |count| "Ljava/lang/String;".repeat(count);
        let descriptor = format!("(Ljava/lang/Class;{}I{}[{OBJECT_TYPE})V", strings(3), strings(4));
        code.invoke(Dispatch::Special, FORM, "<init>", &descriptor);
        Some(code.finish())
    }
}
