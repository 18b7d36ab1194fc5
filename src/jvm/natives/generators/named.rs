//! Checks the names that `--generator` and `--pin` give, so that a misspelt one cannot pass unnoticed.

use crate::jvm::class::Class;
use crate::jvm::link::LoadError;
use crate::jvm::vm::Vm;

impl Vm {
    /// Notes each name as an assumption. An error names the cause and the remedy.
    pub fn check_named_code(&mut self) -> Result<(), String> {
        let randomness = self.settings.randomness.clone();
        for name in &randomness.generators {
            let Some(class) = self.class_as_written(name)? else {
                return Err(format!(
                    "--generator {name}: there is no such class on the class path; give its full name, such as \
                     org.example.Outer.Inner, and add its folder or jar with -cp"
                ));
            };
            let Some(assumption) = class.generator.and_then(|generator| generator.assumption) else {
                return Err(format!(
                    "--generator {name}: the class is part of the JDK, whose generators are ideal already; leave it out"
                ));
            };
            self.assume(assumption);
        }
        for name in &randomness.pinned {
            let class = self.class_as_written(name)?;
            let package = name.replace('.', "/");
            let is_in_jdk = self.classes.path.jdk.modules.owner_of(&format!("{package}/")).is_some();
            if class.map_or(is_in_jdk, |class| !class.is_user()) {
                return Err(format!("--pin {name}: that is part of the JDK; name the package or class that calls it"));
            } else if class.is_none() && !self.classes.path.has_package(&package) {
                return Err(format!(
                    "--pin {name}: there is no such package or class on the class path; give its full name, such as \
                     org.example.cache, and add its folder or jar with -cp"
                ));
            }
            self.assume(format!("The draws that {name} makes take fixed values; other values are not explored."));
        }
        Ok(())
    }

    /// Loads a class by its name in source code, where a nested class follows a dot, or by its binary name.
    fn class_as_written(&mut self, name: &str) -> Result<Option<&'static Class>, String> {
        let mut internal = name.replace('.', "/");
        loop {
            match self.classes.load(&internal, &mut self.heap) {
                Ok(class) => return Ok(Some(class)),
                Err(LoadError::Missing(missing)) if *missing == internal => {}
                Err(error @ LoadError::Missing(_)) => {
                    return Err(format!("{error}, and {name} needs it; add it with -cp"));
                }
                Err(error) => return Err(error.to_string()),
            }
            let Some(last) = internal.rfind('/') else { return Ok(None) };
            internal.replace_range(last..=last, "$");
        }
    }
}
