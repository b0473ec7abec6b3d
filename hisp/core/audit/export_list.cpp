#include "hisp/core/audit/export_list.h"

#include "hisp/core/audit/layout.h"

namespace hisp::core {

void set_audit_export(store::Writer& writer, bool wanted) {
    wanted ? writer.put(layout::audit_export, {}) : writer.erase(layout::audit_export);
}

void mark_for_export(store::Writer& writer, const std::string& serial) {
    if (writer.get(layout::audit_export)) {
        layout::unexported.add(writer, serial);
    }
}

std::vector<std::string> unexported(store::Reader& reader, std::size_t at_most) {
    return layout::unexported.keys(reader, layout::unexported.range(), store::Order::Ascending,
                                   at_most);
}

void mark_exported(store::Writer& writer, const std::vector<std::string>& serials) {
    for (const auto& serial : serials) {
        layout::unexported.erase(writer, serial);
    }
}

}  // namespace hisp::core
