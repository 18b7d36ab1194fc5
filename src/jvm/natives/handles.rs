//! Method handles, variable handles and proxies, which Java code in `surely.vm` implements.
//!
//! The JDK's own implementation spins classes of bytecode as it goes. Whatever would reach it is refused.

use super::Registry;
use crate::jvm::class::Class;
use crate::jvm::generate;
use crate::jvm::heap::Ref;
use crate::jvm::vm::Vm;

const INTERNALS: &str = "this use of method handles";
const ADAPTERS: &str = "surely/vm/Adapters";
const PRIMITIVES: &str = "surely/vm/Primitives";
const VARIABLES: &str = "surely/vm/Variables";
const PROXIES: &str = "surely/vm/Proxies";

pub fn register(registry: &mut Registry) {
    registry.class("surely/vm/Handles").add("lookup", |vm: &mut Vm, class: Ref| {
        vm.construct("java/lang/invoke/MethodHandles$Lookup", "(Ljava/lang/Class;)V", &[class.into()])
    });
    registry.class("java/lang/invoke/MethodHandles$Lookup").forward(
        "findStatic findVirtual findSpecial findConstructor bind findGetter findSetter findStaticGetter \
             findStaticSetter findVarHandle findStaticVarHandle unreflect unreflectSpecial unreflectConstructor \
             unreflectField unreflectVarHandle revealDirect",
        "surely/vm/Lookups",
    );
    registry
        .class("java/lang/invoke/MethodHandle")
        .add("<init>", |vm: &mut Vm, this: Ref, signature: Ref| vm.set_field(this, "type", signature.into()))
        .forward(
            "asType asSpreader asCollector asVarargsCollector asFixedArity isVarargsCollector bindTo invokeWithArguments",
            ADAPTERS,
        )
        .refuse("internalForm rebind copyWith viewAsType bindArgumentL describeConstable", INTERNALS);
    registry
        .class("java/lang/invoke/MethodHandles")
        .forward("explicitCastArguments dropReturn", ADAPTERS)
        .forward(
            "insertArguments dropArguments dropArguments0 dropArgumentsTrusted permuteArguments filterArgument \
             filterArguments collectArguments foldArguments filterReturnValue",
            "surely/vm/Combinators",
        )
        .forward(
            "constant identity zero empty arrayConstructor arrayLength arrayElementGetter arrayElementSetter invoker \
             exactInvoker spreadInvoker",
            PRIMITIVES,
        )
        .forward("arrayElementVarHandle byteArrayViewVarHandle byteBufferViewVarHandle varHandleInvoker", VARIABLES)
        .refuse(
            "reflectAs varHandleExactInvoker filterValue filterCoordinates insertCoordinates permuteCoordinates \
             collectCoordinates dropCoordinates",
            INTERNALS,
        );
    registry.class("java/lang/invoke/MethodHandleImpl").forward(
        "makeGuardWithTest makeGuardWithCatch makeTryFinally throwException makeTableSwitch makeLoop",
        "surely/vm/Control",
    );
    registry
        .class("java/lang/invoke/VarHandle")
        .ignore("<clinit>")
        .forward("varType coordinateTypes accessModeType isAccessModeSupported toMethodHandle", VARIABLES)
        .refuse("describeConstable", INTERNALS);
    registry.class("jdk/internal/misc/VM").constant("isJavaLangInvokeInited", 1);
    // The initialisers of primitive descriptions work only in the order that HotSpot's start-up gives them.
    registry.class("jdk/internal/constant/ConstantUtils").add("forPrimitiveType", |vm: &mut Vm| {
        let descriptions = vm.class("java/lang/constant/ConstantDescs")?;
        vm.initialize(descriptions)?;
        Err::<(), _>(vm.run_original())
    });
    registry
        .class("java/lang/invoke/ConstantBootstraps")
        .add("primitiveClass", |vm: &mut Vm, _: Ref, descriptor: String| vm.class_with_descriptor(&descriptor));
    registry.class("java/lang/invoke/CallSite").forward("makeDynamicInvoker makeUninitializedCallSite", PRIMITIVES);
    registry.class("java/lang/invoke/MethodHandleNatives$CallSiteContext").ignore("make");
    registry
        .class("java/lang/invoke/MethodHandleNatives")
        .add("setCallSiteTargetNormal setCallSiteTargetVolatile", |vm: &mut Vm, site: Ref, target: Ref| {
            vm.set_field(site, "target", target.into())
        });
    registry
        .class("java/lang/invoke/LambdaMetafactory")
        .forward("metafactory", PRIMITIVES)
        .refuse("altMetafactory", INTERNALS);
    registry
        .class("java/lang/invoke/MethodHandleProxies")
        .ignore("<clinit>")
        .forward("asInterfaceInstance isWrapperInstance wrapperInstanceTarget wrapperInstanceType", PRIMITIVES);
    for class in ["java/lang/invoke/LambdaForm", "java/lang/invoke/BoundMethodHandle"] {
        registry.class(class).refuse("<clinit>", INTERNALS);
    }

    registry
        .class("java/lang/reflect/Proxy")
        .ignore("<clinit>")
        .forward("getProxyClass newProxyInstance isProxyClass invokeDefault", PROXIES);
    registry.class(PROXIES).add("generate", |vm: &mut Vm, interfaces: Ref| {
        let interface = |&mirror: &u32| vm.classes.of_mirror(&vm.heap, Ref(mirror));
        let interfaces: Vec<&Class> = vm.elements(interfaces).iter().map(interface).collect();
        vm.class(&generate::proxy::name_for(&interfaces))
    });
}
