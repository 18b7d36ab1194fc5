//! Class loaders, modules and resources, as far as they stand on the class path.

use std::sync::Arc;

use super::Registry;
use crate::jvm::class::{Class, java_name};
use crate::jvm::classpath::{ClassPathError, Found, Location};
use crate::jvm::files::Resource;
use crate::jvm::generate::proxy;
use crate::jvm::heap::Ref;
use crate::jvm::link::{LoadError, LoaderId};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

type Type = &'static Class;

const LOADERS: &str = "surely/vm/Loaders";
const MODULES: &str = "surely/vm/Modules";
const RESOURCES: &str = "surely/vm/Resources";
const STRINGS: &str = "[Ljava/lang/String;";

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/Class")
        .forward("forName0 getClassLoader getClassLoader0 getPackage getProtectionDomain", LOADERS)
        .forward("getModule", MODULES)
        .forward("getResource getResourceAsStream", RESOURCES);
    registry
        .class("java/lang/ClassLoader")
        .forward("getSystemClassLoader findBootstrapClass", LOADERS)
        .add("setDefaultAssertionStatus", |_: &mut Vm, _: Ref, enabled: bool| keep_assertions(enabled))
        .add("setPackageAssertionStatus setClassAssertionStatus", |_: &mut Vm, _: Ref, _: Ref, enabled: bool| {
            keep_assertions(enabled)
        })
        .add("clearAssertionStatus", |_: &mut Vm| keep_assertions(false))
        // HotSpot lists those of the classes that it has loaded so far, which a state knows only of its own loaders.
        .add("getDefinedPackages", |vm: &mut Vm, loader: Ref| {
            let is_built_in = vm.class_of(loader).name().starts_with("jdk/internal/loader/");
            Err::<(), _>(if is_built_in {
                Trap::unsupported("listing the packages of a class loader")
            } else {
                vm.run_original()
            })
        });
    registry.class("jdk/internal/misc/VM").forward("latestUserDefinedLoader0", LOADERS);
    registry
        .class("jdk/internal/loader/BuiltinClassLoader")
        .forward("loadClassOrNull findClass", LOADERS)
        .forward("findResource findResources findResourceAsStream", RESOURCES);
    // Only the application's loader is made with this constructor, and it never looks at the result.
    registry.class("jdk/internal/loader/URLClassPath").ignore("<init>(Ljava/lang/String;Z)");
    registry
        .class("jdk/internal/loader/BootLoader")
        .forward("getDefinedPackage", LOADERS)
        .ignore("setBootLoaderUnnamedModule0 loadLibrary getSystemPackageLocation");
    registry
        .class("java/lang/Module")
        .forward("implIsExportedOrOpen getDescriptor getPackages getResourceAsStream", MODULES)
        .constant("canRead canUse", 1)
        .ignore("implAddReads implAddUses implAddExportsOrOpens addUses ensureNativeAccess");
    registry.class("java/lang/ModuleLayer").forward("boot findModule", MODULES).refuse(
        "configuration defineModules defineModulesWithOneLoader defineModulesWithManyLoaders layers() modules parents",
        "a module layer",
    );
    // Only an installed security manager would use the list, and none can be installed.
    registry.class("java/lang/SecurityManager").ignore("addNonExportedPackages");
    registry.class("java/util/ServiceLoader").forward("inExplicitModule", MODULES);

    registry
        .class(LOADERS)
        .add("find", find)
        .add("ownLoader", |vm: &mut Vm, class: Type| Ok(vm.own_loader(class)))
        .add("isDefined", |_: &mut Vm, class: Type| Ok(class.definition.is_some()))
        .add("definePackage", |vm: &mut Vm| {
            let method =
                vm.method("java/lang/ClassLoader", "definePackage", "(Ljava/lang/Class;)Ljava/lang/Package;")?;
            Err::<(), _>(vm.tail_call(method, &[]))
        })
        .add("latestOwnLoader", |vm: &mut Vm| {
            let latest = vm.thread.stack.frames().iter().rev().find(|frame| frame.method.class.is_user());
            Ok(latest.and_then(|frame| vm.own_loader(frame.method.class)))
        })
        .add("isOnClassPath", |_: &mut Vm, class: Type| Ok(class.module.is_none()));
    registry
        .class(MODULES)
        .add("names", |vm: &mut Vm| {
            vm.new_object_array(STRINGS, &vm.classes.path.jdk.modules.names, |vm, name| vm.intern_text(name))
        })
        .add("indexOf", |vm: &mut Vm, class: Type| {
            Ok(class.module.as_ref().and_then(|module| vm.classes.path.jdk.modules.index_of(module)).unwrap_or(0)
                as i32)
        })
        .add("offers", |vm: &mut Vm, module: String, package: String, opens: bool| {
            if vm.settings.opened_packages.contains(&format!("{module}/{package}")) {
                return Ok(true);
            }
            let (info, package) = (vm.classes.path.jdk.modules.info(&module), java_name(&package));
            Ok(info.is_some_and(|info| info.opens.contains(&package) || !opens && info.exports.contains(&package)))
        })
        .add("providers", |vm: &mut Vm, service: String| {
            let service = java_name(&service);
            let providers = vm.classes.path.jdk.modules.providers(&service);
            vm.new_object_array(STRINGS, providers, |vm, name| vm.intern_text(&java_name(name)))
        });
    registry
        .class(RESOURCES)
        .add("moduleOf", |vm: &mut Vm, name: String| vm.intern_optional(vm.classes.path.jdk.modules.owner_of(&name)))
        .add("locate", |vm: &mut Vm, module: Ref, name: String| {
            vm.new_object_array(STRINGS, resources(vm, module, &name)?.iter(), |vm, found| {
                vm.new_string(&place(&found.location))
            })
        })
        .add("read", |vm: &mut Vm, module: Ref, name: String, index: i32| {
            resources(vm, module, &name)?.get(index as usize).map(|found| vm.new_bytes(&found.bytes)).transpose()
        });
}

fn find(vm: &mut Vm, name: String) -> Result<Option<Type>> {
    let internal = super::mock_makers::stand_in(vm, &java_name(&name))?.to_owned();
    // Of the generated classes, only a proxy's can be found by its name.
    let is_proxy = proxy::interfaces_of(&internal).is_some() && vm.classes.loaded(&internal).is_some();
    if name.contains('/') && !is_proxy || internal.starts_with("surely/vm/") {
        return Ok(None);
    }
    match vm.classes.load(&internal, &mut vm.heap) {
        Ok(class) => Ok(Some(class)),
        Err(LoadError::Missing(missing)) if internal.starts_with('[') || internal == *missing => {
            Ok(vm.recorded(LoaderId::APPLICATION, &internal))
        }
        Err(error) => {
            Err(vm.known_to(LoaderId::APPLICATION, &internal).err().unwrap_or_else(|| vm.load_failure(error)))
        }
    }
}

fn resources(vm: &Vm, module: Ref, name: &str) -> Result<Arc<[Resource]>> {
    // Class files are in a search's identity whether they are read or not.
    if module.is_null() && !name.ends_with(".class") {
        return Ok(vm.host_files().resources(name)?);
    }
    let path = &vm.classes.path;
    let found: Result<Vec<Found>, ClassPathError> = match module.non_null().map(|module| vm.string_text(module)) {
        None => path.resources(name).collect(),
        Some(module) => path.jdk.modules.resource(&module, name).transpose().into_iter().collect(),
    };
    let found = found.map_err(|error| Trap::invalid(error.to_string()))?;
    Ok(found.into_iter().map(|found| Resource { location: found.location, bytes: found.bytes.into() }).collect())
}

/// The start of the path in a resource's URL.
fn place(location: &Location) -> String {
    match location {
        Location::Module(module) => format!("/{module}/"),
        Location::Folder(path) => format!("{}/", path.display()),
        Location::Jar(path) => path.display().to_string(),
        Location::Embedded => "/surely.jar".to_owned(),
    }
}

/// The program's assertions are always on.
fn keep_assertions(enabled: bool) -> Result<()> {
    if enabled { Ok(()) } else { Err(Trap::unsupported("turning assertions off through a class loader")) }
}
