//! Reads what a process needs to join a cluster: the hosts file and the secret.
//!
//! The secret never comes from the command line, which other users of the machine can see.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use super::{Cluster, Error, Session};
use crate::search::cluster::{Hosts, Secret};
use crate::support::text::{self, Comments};

const SECRET_VARIABLE: &str = "SURELY_SECRET";
const SECRET_FILE_LIMIT: u64 = 1 << 20;
const MAKE_A_SECRET: &str = "make a random one, as with `head -c 32 /dev/urandom | base64`";

pub struct Membership {
    pub hosts: Hosts,
    pub secret: Option<Secret>,
    pub patience: Duration,
}

impl Cluster {
    pub(super) fn membership(&self, session: &mut Session) -> Result<Membership, Error> {
        let text = text::read(&self.hosts, Comments::AfterHash).map_err(Error::new)?;
        let hosts = Hosts::parse(&text, self.process).map_err(|fault| {
            let error = Error::in_file(&self.hosts, fault.line, fault.cause);
            error.remedy("write one host:port on a line for each process; --process counts them from 0")
        })?;
        let secret = match &self.secret_file {
            Some(file) => Some(secret_in(file, session)?),
            None => secret_in_environment()?,
        };
        if secret.is_none() && hosts.count() > 1 && !hosts.are_on_loopback() {
            session.warn(format!(
                "the cluster has no secret, so whoever reaches its ports can read and change the search; give every \
                 process one with --secret-file or in {SECRET_VARIABLE}"
            ));
        }
        Ok(Membership { hosts, secret, patience: self.patience })
    }
}

fn secret_in(file: &Path, session: &mut Session) -> Result<Secret, Error> {
    let bytes = text::read_bytes(file, SECRET_FILE_LIMIT).map_err(Error::new)?;
    let secret = Secret::new(bytes).map_err(|cause| Error::in_file(file, None, cause).remedy(MAKE_A_SECRET))?;
    if file.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o004 != 0) {
        session.warn(format!("every user may read the secret in {}; chmod 600 keeps it to you", file.display()));
    }
    Ok(secret)
}

/// An empty variable is an error too, since whoever set it has meant the cluster to be closed.
fn secret_in_environment() -> Result<Option<Secret>, Error> {
    let secret = env::var_os(SECRET_VARIABLE).map(|value| Secret::new(value.into_encoded_bytes()));
    secret.transpose().map_err(|cause| Error::new(format!("{SECRET_VARIABLE}: {cause}")).remedy(MAKE_A_SECRET))
}

#[cfg(test)]
mod tests {
    use std::fs::{self, Permissions};

    use super::*;
    use crate::check::session::Silent;

    #[test]
    fn an_open_cluster_beyond_loopback_and_a_public_secret_are_warned_of() {
        let folder = tempfile::tempdir().unwrap();
        let (hosts, file) = (folder.path().join("hosts"), folder.path().join("secret"));
        fs::write(&file, "0123456789abcdef").unwrap();
        let warnings = |second: &str, mode: Option<u32>| {
            fs::write(&hosts, [b"127.0.0.1:1 # caf\xE9\n", second.as_bytes()].concat()).unwrap();
            let secret_file =
                mode.map(|mode| fs::set_permissions(&file, Permissions::from_mode(mode)).map(|()| file.clone()));
            let secret_file = secret_file.transpose().unwrap();
            let cluster = Cluster { hosts: hosts.clone(), process: 0, secret_file, patience: Duration::ZERO };
            let mut console = Silent;
            let mut session = Session::new(&mut console, Default::default());
            cluster.membership(&mut session).map(|_| session.warnings.concat()).unwrap()
        };
        assert_eq!([warnings("127.0.0.1:2", None), warnings("node.invalid:2", Some(0o600))], ["", ""]);
        assert!(warnings("node.invalid:2", None).contains("has no secret") || env::var_os(SECRET_VARIABLE).is_some());
        assert!(warnings("127.0.0.1:2", Some(0o644)).contains("chmod 600"));
    }
}
