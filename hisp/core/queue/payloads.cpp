#include "hisp/core/queue/payloads.h"

#include "hisp/core/queue/layout.h"
#include "hisp/core/records/kinds.h"

namespace hisp::core {

std::string payload_key(const JobKind& kind, std::string_view job_id) {
    return fmt::format("{}/{}", kind.payload_table, job_id);
}

bool has_its_payload(store::Reader& reader, const Job& job) {
    const auto* kind = find_kind(job.kind);
    if (kind == nullptr || kind->payload_table.empty()) {
        return true;
    }
    return reader.get(payload_key(*kind, job.id)) &&
           (kind->has_attachment == nullptr || !kind->has_attachment(reader, job) ||
            layout::job_attachments.size_if_whole(reader, job.id));
}

void erase_payload(store::Writer& writer, const Job& job) {
    const auto& kind = *find_kind(job.kind);
    if (!kind.payload_table.empty()) {
        writer.erase(payload_key(kind, job.id));
    }
    if (kind.has_attachment != nullptr) {
        layout::job_attachments.erase(writer, job.id);
    }
}

}  // namespace hisp::core
