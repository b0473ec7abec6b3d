#include "hisp/admin/listings.h"

#include "base/text.h"
#include "hisp/core/mailstore/boxes.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/queue/queue_admin.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/bundles.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/core/registry/peers.h"
#include "hisp/core/registry/tokens.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/matching.h"
#include "hisp/notify/model.h"
#include "hisp/notify/subscriptions.h"

namespace hisp::admin {
namespace {

using Row = boost::json::object;
using boost::json::value;

Rows rows_of(const auto& items, const auto& describe) {
    Rows rows;
    for (const auto& item : items) {
        rows.emplace_back(describe(item));
    }
    return rows;
}

Rows labels_of(const std::vector<Bytes>& stored) {
    return rows_of(core::parse_stored(stored), std::mem_fn(&certs::Certificate::label));
}

std::string condition_of(const notify::Criterion& criterion) {
    std::vector<std::string> values;
    values.reserve(criterion.any_of.size());
    for (const auto& term : criterion.any_of) {
        values.push_back(term.scheme.empty() ? term.value : term.value + "^^" + term.scheme);
    }
    return fmt::format("{}={}", xds::attribute_names.of(criterion.attribute), join(values, " or "));
}

std::string_view state_of(store::Reader& reader, const notify::Subscription& subscription) {
    const auto state = subscription.channel ? subscription.channel->state : notify::State::Active;
    return state != notify::State::Active || notify::entitled_owner(reader, subscription)
               ? notify::state_names.of(state)
               : "suspended";
}

std::string next_attempt(const core::Job& job) {
    if (job.held) {
        return "after an earlier one";
    }
    return job.leased ? "in progress" : format_rfc3339(job.due);
}

}  // namespace

Row certificate_row(const certs::Certificate& certificate) {
    return {{"id", certificate.fingerprint().substr(0, 16)},
            {"fingerprint", certificate.fingerprint()},
            {"subject", certificate.subject()},
            {"issuer", certificate.issuer()},
            {"not_before", format_rfc3339(certificate.not_before())},
            {"not_after", format_rfc3339(certificate.not_after())},
            {"expires", format_date(certificate.not_after())}};
}

Row user_row(store::Reader& reader, const core::Account& account) {
    const auto& certificate = account.client_certificate;
    return {
        {"address", account.address.str()},
        {"roles",
         rows_of(account.roles, [](core::Role role) { return core::role_names.of(role); })},
        {"delegates", rows_of(account.delegates, std::mem_fn(&Address::str))},
        {"disabled", account.disabled},
        {"end_to_end", account.end_to_end},
        {"password", !account.password_hash.empty()},
        {"totp", !account.totp_secret.empty()},
        {"client_cert", certificate ? value(core::parse_stored(*certificate).label()) : value()},
        {"used", core::usage_of(reader, account.address)},
        {"former_messages", core::count_former_mail(reader, account.address)},
        {"quota", account.quota > 0 ? value(account.quota) : value()},
        {"created", format_rfc3339(account.created)}};
}

Rows domains(store::Reader& reader) {
    return rows_of(core::list_domains(reader), [&](const core::HostedDomain& domain) {
        return Row{{"domain", domain.name.str()},
                   {"users", core::list_accounts(reader, domain.name).size()},
                   {"anchors", core::list_anchors(reader, domain.name).size()},
                   {"retention", domain.retention ? format_duration(*domain.retention) : "forever"},
                   {"created", format_rfc3339(domain.created)}};
    });
}

Rows users(store::Reader& reader, const std::optional<Domain>& domain) {
    return rows_of(core::list_accounts(reader, domain),
                   [&](const core::Account& account) { return user_row(reader, account); });
}

Rows tokens(store::Reader& reader, const std::optional<Address>& owner) {
    return rows_of(core::list_tokens(reader, owner), [](const core::Token& token) {
        return Row{{"id", token.id},
                   {"address", token.owner.str()},
                   {"name", token.name},
                   {"created", format_rfc3339(token.created)},
                   {"expires", token.expires ? value(format_rfc3339(*token.expires)) : value()}};
    });
}

Rows certificates(store::Reader& reader, const std::optional<certs::Holder>& holder) {
    return rows_of(core::list_credentials(reader, holder), [](const core::Credential& credential) {
        auto row = certificate_row(core::parse_stored(credential.certificate));
        row["holder"] = credential.holder;
        row["key"] = credential.key.has_value();
        return row;
    });
}

Rows anchors(store::Reader& reader, const std::optional<Domain>& domain) {
    return rows_of(core::list_anchors(reader, domain), [](const core::Anchor& anchor) {
        auto row = certificate_row(core::parse_stored(anchor.certificate));
        row["domain"] = anchor.domain.str();
        row["direction"] = core::direction_names.of(anchor.direction);
        row["bundle"] = anchor.bundle;
        return row;
    });
}

Rows bundles(store::Reader& reader, const std::optional<Domain>& domain) {
    return rows_of(core::list_bundles(reader, domain), [&](const core::Bundle& bundle) {
        return Row{{"domain", bundle.domain.str()},
                   {"url", bundle.url},
                   {"direction", core::direction_names.of(bundle.direction)},
                   {"anchors", core::anchors_in(reader, bundle).size()},
                   {"signers", labels_of(bundle.signers)},
                   {"refreshed", format_rfc3339(bundle.refreshed)},
                   {"last_error", bundle.last_error}};
    });
}

Rows peers(store::Reader& reader) {
    return rows_of(core::list_peers(reader), [](const core::Peer& peer) {
        return Row{{"domain", peer.domain.str()},
                   {"url", peer.url},
                   {"smtp", peer.smtp},
                   {"key_transport", core::key_transport_names.of(peer.key_transport)},
                   {"unnamed_recipients", peer.unnamed_recipients},
                   {"tls_ca", labels_of(peer.tls_roots)},
                   {"certs", labels_of(peer.certificates)}};
    });
}

Rows hooks(store::Reader& reader, const std::optional<Address>& address) {
    return rows_of(core::list_hooks(reader, address), [](const core::Hook& hook) {
        return Row{{"id", hook.id},
                   {"address", hook.address.str()},
                   {"kind", hook.kind.str()},
                   {"url", hook.url},
                   {"user", hook.user},
                   {"tls_ca", labels_of(hook.tls_roots)},
                   {"added", format_rfc3339(hook.added)}};
    });
}

Rows subscriptions(store::Reader& reader, const std::optional<Address>& owner,
                   std::string_view patient) {
    auto found = notify::list_subscriptions(reader, owner);
    std::erase_if(found, [&](const notify::Subscription& subscription) {
        return !patient.empty() && notify::patient_of(subscription.filter) != patient;
    });
    return rows_of(found, [&](const notify::Subscription& subscription) {
        const auto& filter = subscription.filter;
        const auto named = notify::patient_of(filter);
        return Row{
            {"id", subscription.id},
            {"owner", subscription.owner.str()},
            {"state", state_of(reader, subscription)},
            {"topic", filter.kind == xds::Kind::Document
                          ? notify::detail_names.of(subscription.detail)
                          : "submission-set"},
            {"door", subscription.channel ? "fhir" : "dsub"},
            {"patient", named.empty() ? "all" : named},
            {"where", rows_of(filter.all_of, condition_of)},
            {"consumer", subscription.consumer},
            {"created", format_rfc3339(subscription.created)},
            {"ends", subscription.ends ? value(format_rfc3339(*subscription.ends)) : value()}};
    });
}

Rows jobs(store::Reader& reader, const core::Queue& queue, std::size_t at_most) {
    return rows_of(core::list_queue(reader, queue, at_most), [](const core::QueueEntry& entry) {
        const auto& [job, subject] = entry;
        return Row{{"id", job.id},
                   {"kind", job.kind.str()},
                   {"destination", job.destination},
                   {"created", format_rfc3339(job.created)},
                   {"attempts", job.attempts},
                   {"next", next_attempt(job)},
                   {"last_error", job.last_error},
                   {"message_id", subject.message_id},
                   {"from", subject.from},
                   {"to", subject.to}};
    });
}

Rows audit_records(const std::vector<core::AuditRecord>& records) {
    return rows_of(records, [](const core::AuditRecord& record) {
        return Row{{"at", format_rfc3339(record.at)}, {"event", record.event},
                   {"actor", record.actor},           {"client", record.client},
                   {"target", record.target},         {"message_id", record.message_id},
                   {"reason", record.reason},         {"detail", record.detail}};
    });
}

Rows check_steps(const std::vector<core::CheckStep>& steps) {
    using enum core::CheckStep::Result;
    static const Names<core::CheckStep::Result> results{
        {Passed, "ok"}, {Noted, "note"}, {Failed, "failed"}};
    return rows_of(steps, [](const core::CheckStep& step) {
        return Row{
            {"result", results.of(step.result)}, {"step", step.name}, {"detail", step.detail}};
    });
}

}  // namespace hisp::admin
