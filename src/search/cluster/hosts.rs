//! Parses the hosts file, which has one `host:port` for each process.
//!
//! A parsed file lists no address twice, and has a line for this process.

use std::net::SocketAddr;

use crate::search::address::Process;

#[derive(Clone, Debug)]
pub struct Hosts {
    addresses: Vec<String>,
    pub me: Process,
}

#[derive(Debug, PartialEq, Eq)]
pub struct HostsError {
    /// Counted from 1.
    pub line: Option<usize>,
    pub cause: String,
}

impl Hosts {
    /// Blank lines, and what follows a `#`, are left out. No name is looked up.
    pub fn parse(text: &str, process: usize) -> Result<Self, HostsError> {
        let mut addresses = Vec::new();
        for (index, line) in text.lines().enumerate() {
            let address = line.split('#').next().unwrap_or_default().trim();
            let fault = |cause: &str| Err(HostsError { line: Some(index + 1), cause: format!("`{address}` {cause}") });
            if address.is_empty() {
                continue;
            } else if !is_address(address) {
                return fault("is not host:port, with a port from 1 to 65535");
            } else if addresses.iter().any(|known| known == address) {
                return fault("is listed twice");
            } else if addresses.len() == Process::LIMIT {
                return fault(&format!("is one more than the {} processes that a search can have", Process::LIMIT));
            }
            addresses.push(address.to_owned());
        }
        let cause = match addresses.len().checked_sub(1) {
            None => "it lists no process".to_owned(),
            Some(last) if process > last => {
                format!("it lists processes 0 to {last}, so there is no --process {process}")
            }
            Some(_) => return Ok(Self { addresses, me: Process(process as u8) }),
        };
        Err(HostsError { line: None, cause })
    }

    pub fn count(&self) -> usize {
        self.addresses.len()
    }

    pub fn all(&self) -> impl Iterator<Item = Process> + Clone + use<> {
        Process::all(self.count())
    }

    pub fn peers(&self) -> impl Iterator<Item = Process> + Clone + use<> {
        let me = self.me;
        self.all().filter(move |&process| process != me)
    }

    pub fn address(&self, process: Process) -> &str {
        &self.addresses[process.index()]
    }

    /// Whether every address plainly is one of this machine's that no other can reach. No name is looked up.
    pub fn are_on_loopback(&self) -> bool {
        self.addresses.iter().all(|address| match address.parse::<SocketAddr>() {
            Ok(address) => address.ip().to_canonical().is_loopback(),
            Err(_) => address.rsplit_once(':').is_some_and(|(host, _)| host.eq_ignore_ascii_case("localhost")),
        })
    }

    /// How error messages name a process.
    pub fn name(&self, process: Process) -> String {
        match self.addresses.get(process.index()) {
            Some(address) => format!("process {} ({address})", process.0),
            None => format!("process {}", process.0),
        }
    }
}

fn is_address(text: &str) -> bool {
    let is_name = |host: &str| !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
    text.rsplit_once(':').is_some_and(|(host, port)| {
        port.parse::<std::num::NonZeroU16>().is_ok() && (is_name(host) || text.parse::<SocketAddr>().is_ok())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_blank_lines_are_not_processes() {
        let hosts = Hosts::parse("# two\r\n127.0.0.1:7001 # first\r\n\r\n  [::1]:7002\r\n", 1).unwrap();
        assert_eq!((hosts.count(), hosts.address(hosts.me)), (2, "[::1]:7002"));
    }

    #[test]
    fn one_address_beyond_this_machine_is_enough_to_leave_loopback() {
        let are_on_loopback = |last| Hosts::parse(&format!("127.0.0.1:1\n{last}"), 0).unwrap().are_on_loopback();
        assert!(["127.8.0.1:2", "[::1]:2", "LocalHost:2"].into_iter().all(are_on_loopback));
        assert!(!["0.0.0.0:2", "192.0.2.1:2", "[::]:2", "localhost.example:2"].into_iter().any(are_on_loopback));
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        let cases = [
            ("127.0.0.1:1\n127.0.0.1\n", Some(2), "is not host:port"),
            ("127.0.0.1:0", Some(1), "from 1 to 65535"),
            ("127.0.0.1:70000", Some(1), "from 1 to 65535"),
            ("127.0.0.1:1 127.0.0.1:2", Some(1), "is not host:port"),
            ("127.0.0.1:1\n\n127.0.0.1:1", Some(3), "twice"),
            ("# nobody", None, "no process"),
            ("127.0.0.1:1", None, "no --process 1"),
        ];
        for (text, line, cause) in cases {
            let error = Hosts::parse(text, 1).unwrap_err();
            assert!(error.line == line && error.cause.contains(cause), "{text}: {error:?}");
        }
    }
}
