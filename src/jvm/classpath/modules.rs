//! The modules of a JDK, with their resources, exports and services.
//!
//! A module's `module-info.class` is read at most once, on first use.

use std::sync::OnceLock;

use super::error::Result;
use super::image::Image;
use super::{Found, Location};
use crate::jvm::classfile::{self, ModuleInfo};

pub struct Modules {
    pub(super) image: &'static Image,
    pub names: Vec<&'static str>,
    /// In the order of the names.
    infos: Vec<OnceLock<ModuleInfo>>,
}

impl Modules {
    pub(super) fn new(image: &'static Image) -> Self {
        let names = image.modules();
        Self { image, infos: names.iter().map(|_| OnceLock::new()).collect(), names }
    }

    pub fn index_of(&self, module: &str) -> Option<usize> {
        self.names.iter().position(|&name| name == module)
    }

    /// The module that owns the package of a class or resource.
    pub fn owner_of(&self, name: &str) -> Option<&'static str> {
        self.image.module_of(name.rsplit_once('/')?.0)
    }

    pub fn resource(&self, module: &str, name: &str) -> Result<Option<Found>> {
        let Some(module) = self.index_of(module).map(|index| self.names[index]) else { return Ok(None) };
        Ok(self.image.read(module, name)?.map(|bytes| Found { bytes, location: Location::Module(module) }))
    }

    pub fn info(&self, module: &str) -> Option<&ModuleInfo> {
        let read = || classfile::parse(&self.image.read(module, "module-info.class").ok()??).ok()?.details.module();
        Some(self.infos[self.index_of(module)?].get_or_init(|| read().unwrap_or_default()))
    }

    /// The classes that provide a service, by internal names.
    pub fn providers(&self, service: &str) -> impl Iterator<Item = &str> {
        let provided = self.names.iter().filter_map(|module| self.info(module)).flat_map(|info| &info.provides);
        provided.filter(move |provided| provided.0 == service).flat_map(|provided| &provided.1).map(String::as_str)
    }
}
