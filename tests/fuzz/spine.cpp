#include "base/text.h"
#include "fuzz/targets.h"
#include "hisp/doors/mhs/addressing.h"
#include "hisp/doors/mhs/mail_form.h"
#include "hisp/doors/mhs/soap11.h"

namespace hisp::fuzz {
namespace {

using namespace hisp::mhs;

void read_call(const xml::Element& envelope, const Package& package) {
    const auto addressing = read_addressing(envelope);
    may_refuse([&] { check_request_blocks(envelope); });
    const auto payload = payload_in(envelope, package);
    require(succeeds([&] { xml::parse(payload); }), "a payload is well-formed by itself");
    may_refuse([&] { write_call(addressing.answered_by("a/b", "https://a.test/mhs"), payload); });
}

void relay(xml::Element envelope, const Package& package) {
    const auto header = read_header(envelope);
    const auto manifest = read_manifest(envelope);
    const Contents contents{manifest, attachments_in(package, manifest)};
    may_refuse([&] { wrapper_of(contents.attachments.front()); });
    restamp(envelope, header);
    const auto entity = write_package(envelope, repack(package));
    require(
        succeeds([&] {
            const auto next = open_package({{"Content-Type", entity.content_type}}, entity.body);
            const auto next_envelope = read_envelope(next.envelope, next.charset);
            const auto next_header = read_header(next_envelope);
            const auto next_manifest = read_manifest(next_envelope);
            const Contents arrived{next_manifest, attachments_in(next, next_manifest)};
            require(next_header.from == header.from &&
                        arrived.digest(next_header) == contents.digest(header),
                    "the next node reads the same sender and contents");
        }),
        "what we relay is taken");
}

}  // namespace

/// The first line is the Content-Type.
void mhs(std::string_view input) {
    const auto [type, body] = cut(input, '\n');
    const auto package = open_package({{"Content-Type", std::string(type)}}, body);
    const auto envelope = read_envelope(package.envelope, package.charset);
    fault_in(envelope).value_or(Fault()).describe();
    if (!is_ebxml(envelope)) {
        read_call(envelope, package);
        return;
    }
    may_refuse([&] { acknowledgment_in(envelope); });
    may_refuse([&] { errors_in(envelope); });
    may_refuse([&] { check_blocks(envelope, Role::Receiver); });
    check_blocks(envelope, Role::Intermediary);
    relay(envelope, package);
}

}  // namespace hisp::fuzz
