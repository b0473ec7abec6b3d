#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/uploads.h"

namespace hisp::web {
namespace {

using certs::Holder;

core::Direction direction_in(const Input& input) {
    const auto direction =
        core::direction_names.find(input.has("direction") ? input.text("direction") : "both");
    if (!direction) {
        throw Error(Reason::InvalidArgument, "The direction is both, incoming or outgoing.");
    }
    return *direction;
}

Task<net::Response> get_authority(Exchange& exchange) {
    const auto certificate = exchange.console.federation.local_authority();
    auto row = admin::certificate_row(certificate);
    row["pem"] = certificate.pem();
    co_return json_response(row);
}

Task<net::Response> list_certificates(Exchange& exchange) {
    co_return listing(
        exchange.console.federation.certificates(exchange.input.parsed<Holder>("holder")));
}

certs::KeyMaterial material_in(const Input& input) {
    const auto password = input.text("password");
    try {
        auto material = certs::parse_key_material("The file", input.file("file"), password);
        if (input.has("key")) {
            material.key = certs::parse_key_material("The key", input.file("key"), password).key;
        }
        return material;
    } catch (const Error& error) {
        // Only the error's first sentence is kept, because the rest is advice for the command line.
        const auto detail = error.detail() + ' ';
        throw Error(Reason::InvalidArgument, "{}", detail.substr(0, detail.find(". ") + 1));
    }
}

Task<net::Response> import_certificate(Exchange& exchange) {
    const auto holder = Holder::parse(exchange.input.required("holder"));
    const auto material = material_in(exchange.input);
    const auto row =
        co_await exchange.console.federation.import_certificate(exchange.actor, holder, material);
    co_return json_response(row, 201);
}

Task<net::Response> issue_certificate(Exchange& exchange) {
    const auto holder = Holder::parse(exchange.input.required("holder"));
    const std::chrono::days validity(
        exchange.input.number("days", admin::default_validity.count(), 3650));
    const auto row =
        co_await exchange.console.federation.issue_certificate(exchange.actor, holder, validity);
    co_return json_response(row, 201);
}

Task<net::Response> request_certificate(Exchange& exchange) {
    const auto holder = Holder::parse(exchange.input.required("holder"));
    const auto pem = co_await exchange.console.federation.request_certificate(
        exchange.actor, holder, exchange.input.text("organisation"));
    co_return json_response({{"pem", pem}}, 201);
}

Task<net::Response> remove_certificate(Exchange& exchange) {
    co_await exchange.console.federation.remove_certificate(
        exchange.actor, Holder::parse(exchange.path.at("holder")), exchange.path.at("id"));
    co_return no_content();
}

Task<net::Response> list_anchors(Exchange& exchange) {
    co_return listing(exchange.console.federation.anchors(exchange.input.parsed<Domain>("domain")));
}

Task<net::Response> add_anchors(Exchange& exchange) {
    const auto& input = exchange.input;
    const auto domain = Domain::parse(input.required("domain"));
    input.required("file");
    const auto certificates = certificates_in(input, "file");
    const auto direction = direction_in(input);
    const bool is_preview = input.flag("preview");
    if (!is_preview) {
        co_await exchange.console.federation.add_anchors(exchange.actor, domain, certificates,
                                                         direction);
    }
    co_return json_response({{"items", http::list_of(certificates, admin::certificate_row)}},
                            is_preview ? 200 : 201);
}

Task<net::Response> remove_anchor(Exchange& exchange) {
    co_await exchange.console.federation.remove_anchor(exchange.actor, exchange.domain(),
                                                       exchange.path.at("id"));
    co_return no_content();
}

Task<net::Response> list_bundles(Exchange& exchange) {
    co_return listing(exchange.console.federation.bundles(exchange.input.parsed<Domain>("domain")));
}

Task<net::Response> add_bundle(Exchange& exchange) {
    const auto& input = exchange.input;

    // A file URL is refused here, because an admin need not have access to this machine's files.
    // Only the command line can add one.
    const auto url = net::Url::try_parse_http_too(input.required("url"));
    if (!url) {
        throw Error(Reason::InvalidArgument,
                    "Give the bundle's https or http URL, without a login.");
    }
    const core::Bundle bundle{.domain = Domain::parse(input.required("domain")),
                              .url = url->str(),
                              .direction = direction_in(input),
                              .signers = core::to_stored(certificates_in(input, "signer")),
                              .tls_roots = core::to_stored(certificates_in(input, "tls_ca"))};
    const auto anchors = co_await exchange.console.federation.add_bundle(exchange.actor, bundle);
    co_return json_response({{"items", http::list_of(anchors, admin::certificate_row)}}, 201);
}

Task<net::Response> refresh_bundle(Exchange& exchange) {
    co_await exchange.console.federation.refresh_bundle(exchange.actor, exchange.domain(),
                                                        exchange.path.at("url"));
    co_return no_content();
}

Task<net::Response> remove_bundle(Exchange& exchange) {
    co_await exchange.console.federation.remove_bundle(exchange.actor, exchange.domain(),
                                                       exchange.path.at("url"));
    co_return no_content();
}

Task<net::Response> list_peers(Exchange& exchange) {
    co_return listing(exchange.console.federation.peers());
}

Task<net::Response> set_peer(Exchange& exchange) {
    const auto& input = exchange.input;
    if (input.has("url") == input.has("smtp")) {
        throw Error(Reason::InvalidArgument, "Name the route by either url or smtp.");
    }
    const core::Peer peer{.domain = exchange.domain(),
                          .url = input.has("url") ? http::server_url(input.text("url")).str() : "",
                          .smtp = input.has("smtp") ? admin::smtp_server(input.text("smtp")) : "",
                          .tls_roots = core::to_stored(certificates_in(input, "tls_ca")),
                          .certificates = core::to_stored(certificates_in(input, "certs")),
                          .key_transport = input.flag("oaep") ? smime::KeyTransport::Oaep
                                                              : smime::KeyTransport::Pkcs1,
                          .unnamed_recipients = input.flag("unnamed_recipients")};
    co_await exchange.console.federation.set_peer(exchange.actor, peer);
    co_return no_content();
}

Task<net::Response> remove_peer(Exchange& exchange) {
    co_await exchange.console.federation.remove_peer(exchange.actor, exchange.domain());
    co_return no_content();
}

}  // namespace

Routes trust_routes() {
    using enum Access;
    return {
        {"GET", "/admin/authority", Admin, get_authority},
        {"GET", "/admin/certificates", Admin, list_certificates, "holder"},
        {"POST", "/admin/certificates", Admin, import_certificate, "holder file key password"},
        {"POST", "/admin/certificates/issue", Admin, issue_certificate, "holder days"},
        {"POST", "/admin/certificates/request", Admin, request_certificate, "holder organisation"},
        {"DELETE", "/admin/certificates/{holder}/{id}", Admin, remove_certificate},
        {"GET", "/admin/anchors", Admin, list_anchors, "domain"},
        {"POST", "/admin/anchors", Admin, add_anchors, "domain file direction preview"},
        {"DELETE", "/admin/anchors/{domain}/{id}", Admin, remove_anchor},
        {"GET", "/admin/bundles", Admin, list_bundles, "domain"},
        {"POST", "/admin/bundles", Admin, add_bundle, "domain url direction signer tls_ca"},
        {"POST", "/admin/bundles/{domain}/{url}/refresh", Admin, refresh_bundle},
        {"DELETE", "/admin/bundles/{domain}/{url}", Admin, remove_bundle},
        {"GET", "/admin/peers", Admin, list_peers},
        {"PUT", "/admin/peers/{domain}", Admin, set_peer,
         "url smtp tls_ca certs oaep unnamed_recipients"},
        {"DELETE", "/admin/peers/{domain}", Admin, remove_peer},
    };
}

}  // namespace hisp::web
