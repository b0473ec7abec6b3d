#include "hisp/config/config.h"

#include <algorithm>
#include <numeric>

#include "base/names.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/mhs/header.h"
#include "mime/scanner.h"
#include "net/guard.h"

namespace hisp::config {
namespace {

/// A Bare value is a boolean or a number, which has no quotation marks.
enum class Shape { Text, Bare, List };

struct Setting {
    std::string_view key;
    Shape shape;
    /// The default value, or empty if there is none. A list has commas between its items.
    std::string_view fallback;
    std::string_view meaning;
    /// Applies one item of the value.
    /// For a bad item, it throws an error that says what form is expected.
    void (*apply)(Config&, const std::string&);
    /// The value that hisp.toml shows for a setting without a default.
    std::string_view example;
};

template <class Value>
Value expect(std::optional<Value> value, std::string_view form) {
    if (!value) {
        throw Error(Reason::InvalidSetting, "Write {}.", form);
    }
    return std::move(*value);
}

bool boolean(const std::string& text) {
    return expect(text == "true" || text == "false" ? std::optional(text == "true") : std::nullopt,
                  "true or false");
}

Duration duration(const std::string& text) {
    return expect(parse_duration(text),
                  R"(a number with a unit, such as "500ms", "30s", "15m", "24h" or "5d")");
}

Duration positive_duration(const std::string& text) {
    const auto length = duration(text);
    return expect(length > Duration::zero() ? std::optional(length) : std::nullopt,
                  "a time above zero");
}

std::size_t byte_size(const std::string& text) {
    // OpenSSL takes 2 GiB at most, and the sealed form may be twice as large.
    constexpr std::size_t largest = std::size_t{512} << 20U;
    const auto size = parse_size(text).value_or(0);
    return expect(size > 0 && size <= largest ? std::optional(size) : std::nullopt,
                  R"(a size up to "512MiB", such as "50MiB")");
}

int count(const std::string& text) {
    const auto number = parse_unsigned(text).value_or(0);
    return expect(
        number > 0 && number <= 1'000'000 ? std::optional(static_cast<int>(number)) : std::nullopt,
        "a whole number from 1 to 1000000");
}

std::uint64_t whole_number(const std::string& text) {
    return expect(parse_unsigned(text), "a whole number");
}

net::Endpoint endpoint(const std::string& text) {
    return expect(net::Endpoint::try_parse(text),
                  R"(an IP address and a port, such as "127.0.0.1:8443" or "[::]:443")");
}

std::optional<net::Endpoint> endpoint_unless_off(const std::string& text) {
    return text == "off" || text.empty() ? std::nullopt : std::optional(endpoint(text));
}

std::uint16_t port(const std::string& text) {
    const auto number = parse_unsigned(text).value_or(0);
    return expect(number > 0 && number <= UINT16_MAX
                      ? std::optional(static_cast<std::uint16_t>(number))
                      : std::nullopt,
                  "a port from 1 to 65535");
}

std::optional<net::HostAndPort> server_unless_off(const std::string& text) {
    if (text == "off" || text.empty()) {
        return std::nullopt;
    }
    const auto server = expect(net::HostAndPort::try_parse(text),
                               R"(a host and a port, such as "host.example:587")");
    port(std::to_string(server.port));
    return server;
}

std::string database_url(const std::string& text) {
    return text == "lmdb"
               ? ""
               : expect(store::is_postgres_url(text) ? std::optional(text) : std::nullopt,
                        R"(lmdb, or a URL such as "postgresql://hisp@db.example/hisp")");
}

std::string party_unless_off(const std::string& text) {
    return text == "off" || text.empty()
               ? ""
               : expect(mhs::is_party_id(text) ? std::optional(text) : std::nullopt,
                        R"(a party key such as "ABC-1234")");
}

// Plain LDAP is only for this machine: whoever could alter an answer of SDS could
// redirect messages.
void set_sds(mhs::SdsSettings& sds, const std::string& text) {
    if (text == "off" || text.empty()) {
        return;
    }
    sds.has_tls = text.starts_with("ldaps://");
    const auto authority =
        std::string(cut(text.substr(std::min(text.size(), text.find("//") + 2)), '/').first);
    auto server = net::HostAndPort::try_parse(authority);
    server =
        server ? server : net::HostAndPort::try_parse(authority + (sds.has_tls ? ":636" : ":389"));
    const bool is_safe =
        server && (sds.has_tls || (text.starts_with("ldap://") && net::is_loopback(server->host)));
    sds.server = expect(is_safe ? server : std::nullopt,
                        R"("ldaps://HOST:PORT", or ldap:// for a server on this machine)");
}

const Names<certs::Revocation> revocation_names{{certs::Revocation::Soft, "soft"},
                                                {certs::Revocation::Hard, "hard"}};

const Names<dsub::MinimalForm> minimal_form_names{{dsub::MinimalForm::Current, "current"},
                                                  {dsub::MinimalForm::Of2012, "2012"}};
const Names<log::Level> level_names{
    {log::Level::Info, "info"}, {log::Level::Warning, "warning"}, {log::Level::Error, "error"}};

const Names<log::Format> format_names{{log::Format::Text, "text"}, {log::Format::Json, "json"}};

const std::vector<Setting> settings{
    {"server.listen", Shape::Text, "127.0.0.1:8443", "The address and port for HTTPS.",
     [](auto& config, auto& text) { config.listen = endpoint(text); }},
    {"server.url", Shape::Text, "", "The public origin, used in links.",
     [](auto& config, auto& text) { config.url = net::Url::parse_base(text); },
     "https://direct.clinic.example"},
    {"tls.certificate", Shape::List, "tls.pem",
     "The TLS certificate with its chain. Of several, the name that the client asks for picks one.",
     [](auto& config, auto& text) { config.tls_certificates.emplace_back(text); }},
    {"tls.key", Shape::List, "tls.key", "The key of each TLS certificate.",
     [](auto& config, auto& text) { config.tls_keys.emplace_back(text); }},
    {"tls.client_certificate", Shape::Text, "",
     "What servers that know us are shown in place of the first tls.certificate, or off.",
     [](auto& config, auto& text) { config.tls_client_certificate = text; }, "off"},
    {"tls.client_key", Shape::Text, "", "Its key, unless that is in the same file.",
     [](auto& config, auto& text) { config.tls_client_key = text; }, "client.key"},
    {"store.master_key", Shape::Text, "master.key",
     "The key under which the store is encrypted. Keep a copy elsewhere.",
     [](auto& config, auto& text) { config.master_key = text; }},
    {"store.url", Shape::Text, "lmdb",
     "lmdb, in this directory, or the postgresql:// URL of a database that servers share.",
     [](auto& config, auto& text) { config.database.url = database_url(text); }},
    {"store.timeout", Shape::Text, "15s", "How long that database may be silent.",
     [](auto& config, auto& text) { config.database.timeout = positive_duration(text); }},
    {"store.connections", Shape::Bare, "8", "Those of a server for reading it. It has two more.",
     [](auto& config, auto& text) {
         config.database.connections =
             static_cast<unsigned>(std::min<std::size_t>(count(text), 256));
     }},
    {"smtp.listen", Shape::Text, "off",
     R"(The address and port for SMTP from other HISPs, such as "0.0.0.0:25".)",
     [](auto& config, auto& text) { config.smtp.listen = endpoint_unless_off(text); }},
    {"smtp.submission", Shape::Text, "off",
     R"(The same for users' mail programs, such as "0.0.0.0:587".)",
     [](auto& config, auto& text) { config.smtp.submission = endpoint_unless_off(text); }},
    {"smtp.hostname", Shape::Text, "", "This server's name in SMTP and in MX records.",
     [](auto& config, auto& text) { config.smtp.hostname = Domain::parse(text); },
     "direct.clinic.example"},
    {"smtp.timeout", Shape::Text, "5m",
     "How long the other side of SMTP may be silent. After a message it gets twice as long.",
     [](auto& config, auto& text) { config.smtp.timeout = positive_duration(text); }},
    {"smtp.mx_port", Shape::Text, "25",
     "The port on which MX hosts are reached. Only a closed network has another.",
     [](auto& config, auto& text) { config.smtp.mx_port = port(text); }},
    {"smtp.smarthost", Shape::Text, "off",
     "HOST:PORT of a mail server that takes all SMTP mail which no peer entry routes.",
     [](auto& config, auto& text) { config.smtp.smarthost = server_unless_off(text); }},
    {"smtp.smarthost_user", Shape::Text, "", "The login at the smarthost. It demands verified TLS.",
     [](auto& config, auto& text) { config.smtp.smarthost_user = text; }, "clinic"},
    {"smtp.smarthost_password_file", Shape::Text, "",
     "A file whose first line is the password of that login.",
     [](auto& config, auto& text) { config.smtp.smarthost_password_file = text; },
     "smarthost.password"},
    {"smtp.smarthost_tls_ca", Shape::Text, "",
     "Demand TLS of the smarthost, and verify it by this CA in place of the system's.",
     [](auto& config, auto& text) { config.smtp.smarthost_tls_ca = text; }, "smarthost-ca.pem"},
    {"dns.servers", Shape::List, "", "HOST:PORT of DNS servers to ask in place of the system's.",
     [](auto& config, auto& text) {
         const auto address = net::IpAddress::try_parse(text);
         config.dns_servers.push_back(address ? net::Endpoint{*address, 53} : endpoint(text));
     }},
    {"network.allow", Shape::List, "",
     "Non-public CIDR ranges that may be reached without a peer entry.",
     [](auto& config, auto& text) {
         config.allowed_ranges.push_back(
             expect(net::IpRange::try_parse(text), R"(a range such as "10.1.0.0/16")"));
     }},
    {"trust.revocation", Shape::Text, "soft",
     "hard also refuses a certificate whose CRLs and OCSP responders are all silent.",
     [](auto& config, auto& text) {
         config.core.trust.revocation = expect(revocation_names.find(text), "soft or hard");
     }},
    {"trust.bundle_refresh", Shape::Text, "24h", "How often trust bundles are fetched again.",
     [](auto& config, auto& text) { config.core.bundle_refresh = positive_duration(text); }},
    {"trust.common_anchor", Shape::Bare, "false",
     "Demand that both parties' certificates chain to the very same anchor.",
     [](auto& config, auto& text) { config.core.trust.common_anchor = boolean(text); }},
    {"trust.legacy", Shape::Bare, "false", "Receive SHA-1, 3DES and RSA-1024. They are never sent.",
     [](auto& config, auto& text) {
         config.core.trust.receiving =
             boolean(text) ? certs::Strength::Legacy : certs::Strength::Current;
     }},
    {"trust.require_signed_recipient", Shape::Bare, "false",
     "Refuse an unwrapped message that names its recipients only outside the signature.",
     [](auto& config, auto& text) { config.core.require_signed_recipient = boolean(text); }},
    {"delivery.sync_wait", Shape::Text, "10s",
     "How long a POST or PUT waits for the other HISP before it answers 202.",
     [](auto& config, auto& text) { config.core.sync_wait = duration(text); }},
    {"delivery.retry_first", Shape::Text, "30s",
     "The pause after the first failed attempt. It doubles with each one.",
     [](auto& config, auto& text) { config.core.retry.first = positive_duration(text); }},
    {"delivery.retry_max", Shape::Text, "15m", "The longest pause between attempts.",
     [](auto& config, auto& text) { config.core.retry.longest = positive_duration(text); }},
    {"delivery.give_up", Shape::Text, "24h", "How long delivery is tried before the message fails.",
     [](auto& config, auto& text) { config.core.retry.give_up = positive_duration(text); }},
    {"delivery.notice_timeout", Shape::Text, "1h",
     "How long a notification may take after a hand-over by SMTP.",
     [](auto& config, auto& text) { config.core.notice_timeout = positive_duration(text); }},
    {"retention.pause", Shape::Text, "30m",
     "How long a domain's new retention waits before it deletes, so that it can be taken back.",
     [](auto& config, auto& text) { config.core.retention_pause = positive_duration(text); }},
    {"limits.message_size", Shape::Text, "50MiB", "The largest message, before sealing.",
     [](auto& config, auto& text) { config.core.message_size = byte_size(text); }},
    {"limits.memory", Shape::Text, "1GiB",
     "The memory for messages that are coming in. Further senders wait.",
     [](auto& config, auto& text) {
         config.memory = expect(parse_size(text), R"(a size such as "1GiB")");
     }},
    {"limits.connections", Shape::Bare, "10000",
     "Connections to all ports. A newcomer takes one from the client that has the most.",
     [](auto& config, auto& text) { config.connections = count(text); }},
    {"limits.client_connections", Shape::Bare, "500",
     "Connections from one IPv4 address or IPv6 /64.",
     [](auto& config, auto& text) { config.client_connections = count(text); }},
    {"limits.client_refusals", Shape::Bare, "200",
     "Refusals to one client without a login, after which it gets one try a second.",
     [](auto& config, auto& text) { config.core.client_refusals = count(text); }},
    {"limits.request_timeout", Shape::Text, "60s",
     "How long the head of an HTTP request may take, and the longest silence in a body.",
     [](auto& config, auto& text) { config.request_timeout = positive_duration(text); }},
    {"web.idle_timeout", Shape::Text, "15m",
     "How long a browser stays signed in while nobody uses it.",
     [](auto& config, auto& text) { config.core.idle_timeout = positive_duration(text); }},
    {"web.mail_check", Shape::Text, "5s",
     "How often a request that waits for mail looks for it without a signal.",
     [](auto& config, auto& text) { config.core.mail_check = positive_duration(text); }},
    {"dsub.enabled", Shape::Bare, "false",
     "Be a DSUB broker at /dsub. Relaying a Notify is always on.",
     [](auto& config, auto& text) { config.dsub.enabled = boolean(text); }},
    {"dsub.minimal_form", Shape::Text, "current",
     "The form of minimal notifications: current (ObjectRef) or 2012 (RetrieveDocumentSetRequest).",
     [](auto& config, auto& text) {
         config.dsub.minimal_form = expect(minimal_form_names.find(text), "current or 2012");
     }},
    {"dsub.tls_ca", Shape::List, "",
     "CAs that verify SOAP and FHIR consumers, beside the system's.",
     [](auto& config, auto& text) { config.dsub.tls_cas.emplace_back(text); }},
    {"dsub.identify_to", Shape::List, "",
     "The consumer URLs or origins that are shown our client certificate.",
     [](auto& config, auto& text) {
         config.dsub.identify_to.push_back(expect(net::Url::try_parse(text), "an https URL").str());
     }},
    {"fhir.enabled", Shape::Bare, "false",
     "Be a DSUBm broker at /fhir, and relay FHIR notifications.",
     [](auto& config, auto& text) { config.core.channels.enabled = boolean(text); }},
    {"fhir.retries", Shape::Bare, "5",
     "Further attempts at a notification before its Subscription is in error.",
     [](auto& config, auto& text) { config.core.channels.retries = whole_number(text); }},
    {"fhir.handshake_retries", Shape::Bare, "0", "The same for a handshake.",
     [](auto& config, auto& text) { config.core.channels.handshake_retries = whole_number(text); }},
    {"fhir.keep", Shape::Text, "30d",
     "How long published resources, events and ended Subscriptions can be read.",
     [](auto& config, auto& text) { config.core.channels.keep = positive_duration(text); }},
    {"fhircast.enabled", Shape::Bare, "false",
     "Be a FHIRcast hub at /fhircast, and index mail by patient.",
     [](auto& config, auto& text) { config.fhircast.enabled = boolean(text); }},
    {"fhircast.answer_time", Shape::Text, "10s",
     "A subscriber that leaves an event unanswered for this long is dropped, or off.",
     [](auto& config, auto& text) {
         config.fhircast.answer_time =
             text == "off" ? std::nullopt : std::optional(positive_duration(text));
     }},
    {"mhs.enabled", Shape::Bare, "false", "Be an NHS MHS node at /mhs.",
     [](auto& config, auto& text) { config.mhs.node.enabled = boolean(text); }},
    {"mhs.directory", Shape::Text, "mhs.toml", "The file of parties and contracts.",
     [](auto& config, auto& text) { config.mhs.directory = text; }},
    {"mhs.tls_ca", Shape::List, "",
     "CAs that verify other nodes and SDS, in place of the system's.",
     [](auto& config, auto& text) { config.mhs.tls_cas.emplace_back(text); }},
    {"mhs.via", Shape::Text, "off",
     "The party that carries our forward-reliable and end-party messages.",
     [](auto& config, auto& text) { config.mhs.node.via = party_unless_off(text); }},
    {"mhs.intermediary", Shape::Text, "off", "The party as which we carry others' messages.",
     [](auto& config, auto& text) { config.mhs.node.intermediary = party_unless_off(text); }},
    {"mhs.sds", Shape::Text, "off", "ldaps://HOST:PORT of SDS, for what that file does not have.",
     [](auto& config, auto& text) { set_sds(config.mhs.node.sds, text); }},
    {"mhs.sds_base", Shape::Text, "o=nhs", "What ou=services and ou=organisations are below.",
     [](auto& config, auto& text) { config.mhs.node.sds.base = text; }},
    {"mhs.sds_cache", Shape::Text, "1h",
     "How long an answer of SDS is used, unless a message fails.",
     [](auto& config, auto& text) { config.mhs.node.sds.cache = duration(text); }},
    {"mhs.timeout", Shape::Text, "60s", "How long another node or a provider may be silent.",
     [](auto& config, auto& text) { config.mhs.node.timeout = positive_duration(text); }},
    {"mhs.keep", Shape::Text, "30d",
     "How long ebXML ids are remembered, unless a PersistDuration is longer.",
     [](auto& config, auto& text) { config.mhs.node.keep = positive_duration(text); }},
    {"mhs.message_size", Shape::Text, "5MB", "The largest message, as it is sent.",
     [](auto& config, auto& text) { config.mhs.node.limits.message_size = byte_size(text); }},
    {"mhs.attachment_size", Shape::Text, "5MB", "The largest attachment beside the payload.",
     [](auto& config, auto& text) { config.mhs.node.limits.attachment_size = byte_size(text); }},
    {"mhs.direct_attachments", Shape::Bare, "1",
     "Attachments of an express or reliable message, of which the payload is one.",
     [](auto& config, auto& text) { config.mhs.node.limits.direct_attachments = count(text); }},
    {"mhs.end_party_attachments", Shape::Bare, "5", "The same for an end-party message.",
     [](auto& config, auto& text) { config.mhs.node.limits.end_party_attachments = count(text); }},
    {"mhs.forward_attachments", Shape::Bare, "100", "The same for a forward-reliable message.",
     [](auto& config, auto& text) { config.mhs.node.limits.forward_attachments = count(text); }},
    {"mhs.attachment_types", Shape::List,
     "text/plain,text/html,text/xml,text/rtf,application/xml,application/pdf,application/msword,"
     "audio/basic,audio/mpeg,image/png,image/gif,image/jpeg,image/tiff,video/mpeg",
     "The media types that attachments may have.",
     [](auto& config, auto& text) {
         config.mhs.node.limits.attachment_types.push_back(to_lower(text));
     }},
    {"audit.syslog", Shape::Text, "off",
     "HOST:PORT of an ATNA audit repository, which takes syslog over TLS.",
     [](auto& config, auto& text) { config.audit.syslog = server_unless_off(text); }},
    {"audit.syslog_tls_ca", Shape::Text, "", "Verify it by this CA in place of the system's.",
     [](auto& config, auto& text) { config.audit.syslog_tls_ca = text; }, "audit-ca.pem"},
    {"log.level", Shape::Text, "info", "info, warning or error.",
     [](auto& config, auto& text) {
         config.log_level = expect(level_names.find(text), "info, warning or error");
     }},
    {"log.format", Shape::Text, "text", "text, or json for one object a line.",
     [](auto& config, auto& text) {
         config.log_format = expect(format_names.find(text), "text or json");
     }},
};

std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char c : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t at = 1; at < row.size(); ++at) {
            const auto replaced = diagonal + (c == to[at - 1] ? 0 : 1);
            diagonal = std::exchange(row[at], std::min({replaced, row[at] + 1, row[at - 1] + 1}));
        }
    }
    return row.back();
}

const Setting& find_setting(const std::string& key) {
    if (const auto found = std::ranges::find(settings, key, &Setting::key);
        found != settings.end()) {
        return *found;
    }
    // The right name under a wrong or missing TOML table is as likely as a typing error.
    const auto name = to_lower(key.substr(key.rfind('.') + 1));
    const auto nearest = std::ranges::min_element(settings, {}, [&](const Setting& setting) {
        return std::min(edit_distance(to_lower(key), setting.key),
                        2 + edit_distance(name, cut(setting.key, '.').second));
    });
    throw Error(Reason::InvalidSetting, "There is no setting {}. Did you mean {}?", excerpt(key),
                nearest->key);
}

std::vector<std::string> items_for(const Setting& setting, const SettingTexts& texts) {
    if (const auto given = texts.find(std::string(setting.key)); given != texts.end()) {
        return given->second;
    }
    const auto items =
        setting.fallback.empty() ? std::vector<std::string_view>() : split(setting.fallback, ',');
    return {items.begin(), items.end()};
}

/// Strips quotation marks, so that a value on the command line may be written as in the file.
std::string unquoted(std::string_view text) {
    const bool quoted =
        text.size() >= 2 && text.front() == text.back() && contains("\"'", text.substr(0, 1));
    return std::string(quoted ? text.substr(1, text.size() - 2) : text);
}

std::string toml_value(const Setting& setting, std::vector<std::string> items) {
    if (setting.shape != Shape::Bare) {
        std::ranges::transform(items, items.begin(),
                               [](const std::string& item) { return mime::quote(item); });
    }
    if (items.size() == 1) {
        return items.front();
    }
    return setting.shape == Shape::List ? '[' + join(items, ", ") + ']'
                                        : mime::quote(setting.example);
}

}  // namespace

Config interpret(const SettingTexts& texts) {
    for (const auto& [key, items] : texts) {
        if (find_setting(key).shape != Shape::List && items.size() != 1) {
            throw Error(Reason::InvalidSetting, "{} takes one value, not a list.", key);
        }
    }
    Config config;
    for (const auto& setting : settings) {
        for (const auto& item : items_for(setting, texts)) {
            try {
                setting.apply(config, item);
            } catch (const Error& error) {
                // The value of store.url is not shown, as it may hold a password.
                throw Error(Reason::InvalidSetting, "{} cannot be {}. {}", setting.key,
                            setting.key == "store.url" ? "that" : excerpt(item), error.detail());
            }
        }
    }
    if (config.tls_certificates.empty() ||
        config.tls_certificates.size() != config.tls_keys.size()) {
        throw Error(Reason::InvalidSetting,
                    "Name one file in tls.key for each in tls.certificate, and at least one.");
    }
    if (config.smtp.smarthost_user.empty() != config.smtp.smarthost_password_file.empty()) {
        throw Error(Reason::InvalidSetting,
                    "Set both smtp.smarthost_user and smtp.smarthost_password_file, or neither.");
    }
    return config;
}

std::optional<Domain> Config::host_name() const {
    const bool is_named =
        url && !net::IpAddress::try_parse(url->host) && !net::is_loopback(url->host);
    return smtp.hostname || !is_named ? smtp.hostname : Domain::try_parse(url->host);
}

std::string write_config_file(const SettingTexts& texts) {
    std::string file =
        "# The settings of hisp. A line that is commented out shows the default, or an example if "
        "there is none.\n"
        "# Check them with `hisp config check`; the server reads them when it starts.\n";
    for (const auto& setting : settings) {
        file += fmt::format("\n# {}\n{}{} = {}\n", setting.meaning,
                            texts.contains(std::string(setting.key)) ? "" : "# ", setting.key,
                            toml_value(setting, items_for(setting, texts)));
    }
    return file;
}

SettingTexts parse_overrides(const std::vector<std::string>& assignments) {
    SettingTexts texts;
    for (const auto& assignment : assignments) {
        const auto& setting = find_setting(std::string(trim(cut(assignment, '=').first)));
        const auto value = trim(cut(assignment, '=').second);
        auto& items = texts[std::string(setting.key)];
        if (setting.shape != Shape::List) {
            items = {unquoted(value)};
            continue;
        }
        const bool bracketed = value.starts_with('[') && value.ends_with(']');
        for (const auto item : split(bracketed ? value.substr(1, value.size() - 2) : value, ',')) {
            if (!trim(item).empty()) {
                items.push_back(unquoted(trim(item)));
            }
        }
    }
    return texts;
}

}  // namespace hisp::config
