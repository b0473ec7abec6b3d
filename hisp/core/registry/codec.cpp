#include "hisp/core/records/codec.h"

#include "hisp/core/records/json_codec.h"
#include "hisp/core/registry/records.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::core {

const Names<Role>& names_for(Role /*value*/) {
    return role_names;
}

const Names<Direction>& names_for(Direction /*value*/) {
    return direction_names;
}

void for_each_field(MaybeConst<Account> auto& record, auto visit) {
    visit("address", record.address);
    visit("password_hash", record.password_hash);
    visit("client_certificate", record.client_certificate);
    visit("end_to_end", record.end_to_end);
    visit("disabled", record.disabled);
    visit("roles", record.roles);
    visit("delegates", record.delegates);
    visit("created", record.created);
    visit("totp_secret", record.totp_secret);
    visit("totp_step", record.totp_step);
    visit("quota", record.quota);
    visit("tenure", record.owner_serial);
}

void for_each_field(MaybeConst<Token> auto& record, auto visit) {
    visit("id", record.id);
    visit("owner", record.owner);
    visit("name", record.name);
    visit("secret_digest", record.secret_digest);
    visit("created", record.created);
    visit("expires", record.expires);
}

void for_each_field(MaybeConst<HostedDomain> auto& record, auto visit) {
    visit("name", record.name);
    visit("created", record.created);
    visit("retention", record.retention);
    visit("retention_set", record.retention_set);
}

void for_each_field(MaybeConst<Anchor> auto& record, auto visit) {
    visit("domain", record.domain);
    visit("certificate", record.certificate);
    visit("direction", record.direction);
    visit("added", record.added);
    visit("bundle", record.bundle);
}

void for_each_field(MaybeConst<Bundle> auto& record, auto visit) {
    visit("domain", record.domain);
    visit("url", record.url);
    visit("direction", record.direction);
    visit("signers", record.signers);
    visit("tls_roots", record.tls_roots);
    visit("refreshed", record.refreshed);
    visit("attempted", record.attempted);
    visit("last_error", record.last_error);
}

void for_each_field(MaybeConst<Credential> auto& record, auto visit) {
    visit("serial", record.serial);
    visit("holder", record.holder);
    visit("certificate", record.certificate);
    visit("issuers", record.issuers);
    visit("key", record.key);
}

void for_each_field(MaybeConst<PendingKey> auto& record, auto visit) {
    visit("serial", record.serial);
    visit("key", record.key);
}

void for_each_field(MaybeConst<Peer> auto& record, auto visit) {
    visit("domain", record.domain);
    visit("url", record.url);
    visit("smtp", record.smtp);
    visit("tls_roots", record.tls_roots);
    visit("certificates", record.certificates);
    visit("key_transport", record.key_transport);
    visit("revision", record.revision);
    visit("unnamed_recipients", record.unnamed_recipients);
}

void for_each_field(MaybeConst<Hook> auto& record, auto visit) {
    visit("id", record.id);
    visit("address", record.address);
    visit("kind", record.kind);
    visit("url", record.url);
    visit("tls_roots", record.tls_roots);
    visit("user", record.user);
    visit("password", record.password);
    visit("added", record.added);
    visit("secret", record.secret);
}

template struct Codec<Account>;
template struct Codec<Anchor>;
template struct Codec<Bundle>;
template struct Codec<Credential>;
template struct Codec<Hook>;
template struct Codec<HostedDomain>;
template struct Codec<Peer>;
template struct Codec<PendingKey>;
template struct Codec<Token>;

}  // namespace hisp::core
