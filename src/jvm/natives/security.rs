//! The security providers and the policy on cryptography, without the host's random devices and policy files.

use super::Registry;
use crate::jvm::heap::Ref;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const CIPHER: &str = "javax/crypto/Cipher";

pub fn register(registry: &mut Registry) {
    // The provider lists these algorithms as on Linux. The overlay of `SecureRandom` never asks them for a byte.
    registry.class("sun/security/provider/NativePRNG").ignore("initIO");
    for class in [
        "sun/security/provider/NativePRNG",
        "sun/security/provider/NativePRNG$Blocking",
        "sun/security/provider/NativePRNG$NonBlocking",
    ] {
        registry
            .class(class)
            .constant("isAvailable", 1)
            .add("<init>()", |_: &mut Vm| Ok(()))
            .add("<init>", |vm: &mut Vm, _: Ref, parameters: Ref| match parameters.is_null() {
                true => Ok(()),
                false => Err(vm.run_original()),
            })
            .refuse("engineSetSeed engineNextBytes engineGenerateSeed", "the host's random device");
    }
    // The initialiser would read the policy from a folder. It has been unlimited since JDK 9.
    registry
        .class("javax/crypto/JceSecurity")
        .ignore("<clinit> isRestricted getVerificationResult")
        .constant("canUseProvider", 1)
        .refuse("getCodeBase getDefaultPolicy getExemptPolicy", "verifying a provider of cryptography");
    registry.class(CIPHER).add("getConfiguredPermission", unlimited_permission);
    let mutators =
        "clear load put putAll putIfAbsent remove replace replaceAll compute computeIfAbsent computeIfPresent merge";
    registry.class("java/security/Provider").add(mutators, change_provider);
}

fn unlimited_permission(vm: &mut Vm, transformation: Ref) -> Result<u64> {
    let all = vm.class("javax/crypto/CryptoAllPermission")?;
    vm.initialize(all)?;
    vm.non_null(transformation)?;
    // This throws if the transformation is malformed.
    vm.call_named(
        CIPHER,
        "tokenizeTransformation",
        "(Ljava/lang/String;)[Ljava/lang/String;",
        &[transformation.into()],
    )?;
    let instance = all.field("INSTANCE").ok_or_else(|| Trap::unsupported("this JDK's policy on cryptography"))?;
    Ok(vm.read_field(Ref::NULL, instance))
}

/// The JDK's providers count as caches, so a change that the program made to one would not tell states apart.
fn change_provider(vm: &mut Vm, provider: Ref) -> Result<()> {
    let mut callers = vm.thread.stack.frames().iter().rev().map(|frame| frame.method.class);
    let caller = callers.find(|class| {
        !matches!(class.name(), "java/security/Provider" | "java/util/Properties" | crate::jvm::probes::RETURNS)
    });
    if !vm.class_of(provider).is_user() && caller.is_some_and(|class| !class.is_trusted()) {
        return Err(Trap::unsupported("changing one of the JDK's security providers"));
    }
    Err(vm.run_original())
}
