//! Tests of finding classes and resources.

use super::*;

fn bare() -> ClassPath {
    ClassPath::new(Jdk::locate(None).unwrap(), &[]).unwrap()
}

#[test]
fn classes_come_from_their_modules() {
    let path = bare();
    let module = |name| path.define(name).unwrap().unwrap().module;
    assert_eq!(module("java/lang/String"), Some("java.base"));
    assert_eq!(module("java/util/logging/Logger"), Some("java.logging"));
    assert_eq!(module("surely/Property"), None);
    assert!(path.jdk.modules.names.contains(&"java.logging"));
    assert!(path.define("java/lang/Nothing").unwrap().is_none());
    for method in &path.define("java/lang/String").unwrap().unwrap().def.methods {
        assert!(method.body.as_ref().is_none_or(|body| body.decode().is_ok()));
    }
    let runtime = path.define("java/lang/Runtime").unwrap().unwrap().def;
    assert!(runtime.methods.iter().any(|method| &*method.name == "availableProcessors" && method.body.is_some()));
}
