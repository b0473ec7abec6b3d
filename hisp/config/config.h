#pragma once

#include <filesystem>
#include <map>

#include "base/log.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/doors/dsub/minimal_form.h"
#include "hisp/doors/fhircast/settings.h"
#include "hisp/doors/mhs/settings.h"
#include "mime/address.h"
#include "net/ip.h"
#include "net/url.h"
#include "store/postgres_store.h"

namespace hisp::config {

struct SmtpConfig {
    std::optional<net::Endpoint> listen;
    std::optional<net::Endpoint> submission;
    std::optional<Domain> hostname;
    Duration timeout{};
    std::uint16_t mx_port = 0;
    std::optional<net::HostAndPort> smarthost;
    std::string smarthost_user;
    std::filesystem::path smarthost_password_file;
    std::filesystem::path smarthost_tls_ca;
};

struct DsubConfig {
    bool enabled = false;
    dsub::MinimalForm minimal_form{};
    std::vector<std::filesystem::path> tls_cas;
    std::vector<std::string> identify_to;
};

struct MhsConfig {
    mhs::Settings node;
    std::filesystem::path directory;
    std::vector<std::filesystem::path> tls_cas;
};

struct AuditConfig {
    std::optional<net::HostAndPort> syslog;
    std::filesystem::path syslog_tls_ca;
};

/// The settings of hisp.toml, checked and typed.
struct Config {
    net::Endpoint listen;
    /// The server's public origin, or empty to derive it from the listening address.
    std::optional<net::Url> url;
    /// The TLS certificate files, paired with `tls_keys` by position and relative to
    /// the data directory.
    std::vector<std::filesystem::path> tls_certificates;
    std::vector<std::filesystem::path> tls_keys;
    /// The TLS client certificate's file: empty for the first of `tls_certificates`,
    /// or "off" for none.
    std::filesystem::path tls_client_certificate;
    std::filesystem::path tls_client_key;
    std::filesystem::path master_key;
    /// The PostgreSQL settings. Their URL is empty if the store is LMDB.
    store::PostgresSettings database;
    std::vector<net::Endpoint> dns_servers;
    std::vector<net::IpRange> allowed_ranges;
    log::Level log_level = log::Level::Info;
    log::Format log_format = log::Format::Text;
    SmtpConfig smtp;
    DsubConfig dsub;
    fhircast::Settings fhircast;
    MhsConfig mhs;
    AuditConfig audit;
    core::Settings core;
    std::size_t memory = 0;
    std::size_t connections = 0;
    std::size_t client_connections = 0;
    Duration request_timeout{};

    /// Returns smtp.hostname, or else the host of server.url if others can know the
    /// server by that name.
    std::optional<Domain> host_name() const;
};

/// Settings as they were written. A value that is not a list has one item.
using SettingTexts = std::map<std::string, std::vector<std::string>>;

/// Checks the settings and fills in the defaults.
/// Throws for an unknown key, naming the nearest one.
Config interpret(const SettingTexts& texts);

/// Parses `KEY=VALUE` assignments. A list has commas between its items, or repeats its key.
SettingTexts parse_overrides(const std::vector<std::string>& assignments);

/// Returns the text of a commented hisp.toml in which `texts` are set.
std::string write_config_file(const SettingTexts& texts);

}  // namespace hisp::config
