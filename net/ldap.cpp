#include "net/ldap.h"

#include <cerrno>
#include <chrono>

#include <fcntl.h>
#include <ldap.h>
#include <openldap.h>
#include <unistd.h>

#include "base/error.h"
#include "base/openssl.h"
#include "base/text.h"

namespace hisp::net {
namespace {

using std::chrono::steady_clock;
using Values = std::vector<std::string>;

constexpr Duration session_limit = std::chrono::seconds(10);
constexpr ber_len_t max_answer_bytes = 1U << 20U;
constexpr std::size_t max_contexts = 16;
constexpr std::size_t max_values = 64;
constexpr int max_messages = 256;

void free_session(LDAP* session) {
    ldap_unbind_ext(session, nullptr, nullptr);
}

using Message = Handle<LDAPMessage, ldap_msgfree>;

void check_ldap(int code) {
    if (code != LDAP_SUCCESS) {
        throw Error(Reason::PeerUnreachable, "{}", ldap_err2string(code));
    }
}

ber_slen_t as_system_call(const SocketIo::Result& result) {
    using enum SocketIo::Result::Kind;
    if (result.kind == Done || result.kind == Ended) {
        return static_cast<ber_slen_t>(result.size);
    }
    errno = result.kind == Failed ? ECONNRESET : EWOULDBLOCK;
    return -1;
}

SocketIo& io_of(const Sockbuf_IO_Desc* layer) {
    return *static_cast<SocketIo*>(layer->sbiod_pvt);
}

/// A layer of liblber that reads and writes through our TLS.
Sockbuf_IO through_tls{
    .sbi_setup =
        [](Sockbuf_IO_Desc* layer, void* io) {
            layer->sbiod_pvt = io;
            return 0;
        },
    .sbi_ctrl =
        [](Sockbuf_IO_Desc* layer, int option, void* argument) {
            return option == LBER_SB_OPT_DATA_READY ? SSL_pending(io_of(layer).tls())
                                                    : LBER_SBIOD_CTRL_NEXT(layer, option, argument);
        },
    .sbi_read =
        [](Sockbuf_IO_Desc* layer, void* buffer, ber_len_t size) {
            return as_system_call(io_of(layer).read({static_cast<char*>(buffer), size}));
        },
    .sbi_write =
        [](Sockbuf_IO_Desc* layer, void* bytes, ber_len_t size) {
            return as_system_call(io_of(layer).write({static_cast<const char*>(bytes), size}));
        }};

/// Whether a server's refusal to search counts as an empty result or as a failure.
enum class Refusal { NothingThere, Failure };

/// A libldap session on one of our connections, so that the outbound guard applies and waiting
/// holds no thread.
class LdapSession {
public:
    LdapSession(Stream stream, Refusal refusal) : stream_(std::move(stream)), refusal_(refusal) {
        // libldap closes the descriptor that it is given.
        const int own = fcntl(stream_.descriptor(), F_DUPFD_CLOEXEC, 0);
        LDAP* made = nullptr;
        if (own < 0 || fcntl(own, F_SETFL, O_NONBLOCK) != 0 ||
            ldap_init_fd(own, LDAP_PROTO_TCP, nullptr, &made) != LDAP_SUCCESS) {
            close(own);
            check_ldap(LDAP_LOCAL_ERROR);
        }
        handle_.reset(made);
        const int version = LDAP_VERSION3;
        check_ldap(ldap_set_option(made, LDAP_OPT_PROTOCOL_VERSION, &version));
        // libldap would follow a referral without passing the outbound guard.
        check_ldap(ldap_set_option(made, LDAP_OPT_REFERRALS, LDAP_OPT_OFF));
        Sockbuf* buffer = nullptr;
        check_ldap(ldap_get_option(made, LDAP_OPT_SOCKBUF, &buffer));
        ber_len_t limit = max_answer_bytes;
        ber_sockbuf_ctrl(buffer, LBER_SB_OPT_SET_MAX_INCOMING, &limit);
        if (auto* tls = stream_.io().tls()) {
            // libldap polls the socket, and would not see records that were read ahead.
            SSL_set_read_ahead(tls, 0);
            check_ldap(ber_sockbuf_add_io(buffer, &through_tls, LBER_SBIOD_LEVEL_TRANSPORT,
                                          &stream_.io()));
        }
    }

    Task<> bind_anonymously() {
        berval no_password{};
        int id = 0;
        check_ldap(ldap_sasl_bind(handle_.get(), "", nullptr, &no_password, nullptr, nullptr, &id));
        const auto answer = co_await next_message(id);
        require_verdict(answer);
    }

    Task<std::vector<LdapEntry>> search(const std::string& base, int scope,
                                        const std::string& filter, Values attributes) {
        std::vector<char*> names;
        for (auto& attribute : attributes) {
            names.push_back(attribute.data());
        }
        names.push_back(nullptr);
        int id = 0;
        check_ldap(ldap_search_ext(handle_.get(), base.c_str(), scope, filter.c_str(), names.data(),
                                   0, nullptr, nullptr, nullptr, max_values, &id));
        std::vector<LdapEntry> entries;
        for (;;) {
            const auto message = co_await next_message(id);
            if (ldap_msgtype(message.get()) == LDAP_RES_SEARCH_RESULT) {
                require_verdict(message);
                co_return entries;
            }
            if (ldap_msgtype(message.get()) == LDAP_RES_SEARCH_ENTRY) {
                entries.push_back(read_entry(message, attributes));
            }
        }
    }

private:
    Task<Message> next_message(int id) {
        if (++messages_ > max_messages) {
            check_ldap(LDAP_SIZELIMIT_EXCEEDED);
        }
        for (;;) {
            timeval no_wait{};
            LDAPMessage* received = nullptr;
            const int type = ldap_result(handle_.get(), id, LDAP_MSG_ONE, &no_wait, &received);
            Message message(received);
            if (type > 0) {
                co_return message;
            }
            const auto left = std::chrono::ceil<Duration>(deadline_ - steady_clock::now());
            if (type < 0 || left <= Duration::zero()) {
                check_ldap(type < 0 ? LDAP_SERVER_DOWN : LDAP_TIMEOUT);
            }
            if (const auto* tls = stream_.io().tls(); tls == nullptr || SSL_pending(tls) == 0) {
                co_await stream_.wait_readable(left);
            }
        }
    }

    LdapEntry read_entry(const Message& message, const Values& attributes) const {
        LdapEntry entry;
        for (const auto& attribute : attributes) {
            const Handle<berval*, ldap_value_free_len> found(
                ldap_get_values_len(handle_.get(), message.get(), attribute.c_str()));
            for (auto* const* value = found.get(); value != nullptr && *value != nullptr; ++value) {
                entry[attribute].emplace_back((*value)->bv_val, (*value)->bv_len);
            }
        }
        return entry;
    }

    // RFC 4511 A.2
    void require_verdict(const Message& result) const {
        int code = LDAP_SUCCESS;
        check_ldap(ldap_parse_result(handle_.get(), result.get(), &code, nullptr, nullptr, nullptr,
                                     nullptr, 0));
        if (code == LDAP_OPERATIONS_ERROR || code == LDAP_TIMELIMIT_EXCEEDED || code == LDAP_BUSY ||
            code == LDAP_UNAVAILABLE || code == LDAP_OTHER ||
            (refusal_ == Refusal::Failure && code != LDAP_SUCCESS &&
             code != LDAP_SIZELIMIT_EXCEEDED && code != LDAP_NO_SUCH_OBJECT)) {
            throw Error(Reason::PeerUnreachable, "{}", ldap_err2string(code))
                .with_peer_status(code);
        }
    }

    Stream stream_;
    Refusal refusal_;
    Handle<LDAP, free_session> handle_;
    steady_clock::time_point deadline_ = steady_clock::now() + session_limit;
    int messages_ = 0;
};

void append_values(const std::vector<LdapEntry>& entries, Values& all, std::size_t at_most) {
    for (const auto& entry : entries) {
        for (const auto& [attribute, values] : entry) {
            all.insert(all.end(), values.begin(), values.end());
            all.resize(std::min(all.size(), at_most));
        }
    }
}

Error naming_the_directory(const Error& error, const HostAndPort& server) {
    return {error.reason(), "The LDAP server {} gave no answer: {}.", server.str(), error.detail()};
}

Task<LdapCertificates> certificates_on_loop(Dialer& dialer, const HostAndPort& server,
                                            const std::string& mail) {
    LdapSession session(co_await dialer.connect(server, ChosenBy::Outsider), Refusal::NothingThere);
    co_await session.bind_anonymously();

    // RFC 4512 5.1
    const std::string root;
    const std::string anything = "(objectClass=*)";
    const Values context_attribute{"namingContexts"};
    Values contexts;
    append_values(co_await session.search(root, LDAP_SCOPE_BASE, anything, context_attribute),
                  contexts, max_contexts);

    const auto filter = "(mail=" + escape_ldap_value(mail) + ')';
    const Values attributes{"userCertificate", "userCertificate;binary"};
    LdapCertificates found;
    std::size_t searched = 0;
    std::size_t declined = 0;
    for (const auto& context : contexts) {
        try {
            append_values(co_await session.search(context, LDAP_SCOPE_SUBTREE, filter, attributes),
                          found.values, max_values);
            ++searched;
        } catch (const Error& error) {
            found.failure = naming_the_directory(error, server);
            const int code = error.peer_status().value_or(LDAP_UNAVAILABLE);
            declined += code == LDAP_OPERATIONS_ERROR || code == LDAP_OTHER ? 1 : 0;
        }
    }
    found.is_final = searched > 0 && searched + declined == contexts.size();
    co_return found;
}

Task<std::vector<LdapEntry>> entries_on_loop(Dialer& dialer, const LdapServer& server,
                                             const LdapSearch& search) {
    auto stream = co_await dialer.connect(server.address, ChosenBy::Operator);
    if (server.tls) {
        co_await stream.start_tls(server.tls->new_session(server.address.host),
                                  Stream::Side::Client, session_limit);
    }
    LdapSession session(std::move(stream), Refusal::Failure);
    co_await session.bind_anonymously();
    co_return co_await session.search(search.base, LDAP_SCOPE_SUBTREE, search.filter,
                                      search.attributes);
}

template <class Found>
Task<Found> ask(Dialer& dialer, const HostAndPort& server, Task<Found> question) {
    // At its first use libldap looks this machine's name up, which must not stall the event loop.
    [[maybe_unused]] static const int initialised = [] {
        int version = 0;
        return ldap_get_option(nullptr, LDAP_OPT_PROTOCOL_VERSION, &version);
    }();
    try {
        co_return co_await run_on(dialer.loop(), std::move(question));
    } catch (const Error& error) {
        if (error.reason() != Reason::PeerUnreachable && error.reason() != Reason::PeerTlsInvalid) {
            throw;
        }
        throw naming_the_directory(error, server);
    }
}

}  // namespace

Task<LdapCertificates> ldap_certificates(Dialer& dialer, const HostAndPort& server,
                                         const std::string& mail) {
    return ask(dialer, server, certificates_on_loop(dialer, server, mail));
}

Task<std::vector<LdapEntry>> ldap_entries(Dialer& dialer, const LdapServer& server,
                                          const LdapSearch& search) {
    return ask(dialer, server.address, entries_on_loop(dialer, server, search));
}

std::string escape_ldap_value(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        const std::string_view one(&c, 1);
        escaped +=
            !is_visible_ascii(c) || contains("*()\\", one) ? '\\' + to_hex(one) : std::string(one);
    }
    return escaped;
}

}  // namespace hisp::net
