#include "hisp/doors/web/patients.h"

#include <algorithm>
#include <map>
#include <set>

#include "base/text.h"
#include "base/unicode.h"
#include "base/xml.h"
#include "hisp/core/mailstore/patient_index.h"
#include "hisp/core/records/layout.h"
#include "hisp/doors/web/parts.h"
#include "hisp/formats/mhd/formats.h"
#include "hisp/formats/mhd/notifications.h"
#include "hisp/formats/xdm/xdm.h"
#include "hisp/formats/xds/patients.h"
#include "hisp/formats/xds/systems.h"

namespace hisp::web {
namespace {

constexpr std::size_t most_patients = 1000;
constexpr int max_nesting = 3;
constexpr std::size_t max_header_bytes = std::size_t{1} << 20U;
constexpr xml::Namespace hl7{"", "urn:hl7-org:v3"};

/// Only as far as its patients, so that neither the size of a body nor a slip in it matters.
xml::Element header_of(const mime::Attachment& document) {
    constexpr std::string_view root = "ClinicalDocument";
    constexpr std::string_view last = "recordTarget>";
    constexpr std::size_t longest_prefix = 64;
    const auto start = std::string_view(document.bytes).substr(0, max_header_bytes);
    const auto text = decode_text_file(start);
    const auto end = text.rfind(last);
    for (auto at = text.find(root); at < end && end != std::string::npos;
         at = text.find(root, at + 1)) {
        const auto from = at - std::min(at, longest_prefix);
        const auto gap = std::string_view(text).substr(from, at - from).find_last_of("< \t\r\n");
        if (const auto name = from + gap; gap != std::string::npos && text[name] == '<') {
            return xml::parse(fmt::format("{}</{}>", text.substr(name, end + last.size() - name),
                                          text.substr(name + 1, at + root.size() - name - 1)));
        }
    }
    return {};
}

/// One that has been deleted meanwhile, or is damaged, must not hold up the rest.
std::string body_of(store::Store& store, const std::string& serial) {
    return store.read([&](store::Reader& reader) {
        try {
            return core::layout::bodies.get(reader, serial);
        } catch (const Error&) {
            return std::string();
        }
    });
}

/// A record that needs a social security number and has none is given one that was never issued.
bool names_one_person(const notify::Term& identifier) {
    if (identifier.scheme != notify::us_ssn_scheme) {
        return !identifier.scheme.empty() && !identifier.value.empty();
    }
    auto digits = identifier.value;
    std::erase_if(digits, [](char c) { return !is_digit(c); });
    return digits.size() == 9 && digits.find_first_not_of(digits[0]) != std::string::npos &&
           digits != "123456789" && !digits.starts_with("000") && !digits.starts_with("666") &&
           !digits.starts_with("999");
}

class Search {
public:
    explicit Search(const OtherDoors& other_doors) : other_doors_(other_doors) {}

    void in_message(std::string_view message, int depth) {
        if_readable([&] {
            for (const auto& part : mime::read_content(message).attachments) {
                if_readable([&] { in_part(part, depth); });
            }
        });
    }

    std::set<std::string> found;

private:
    static void if_readable(const std::function<void()>& step) {
        try {
            step();
        } catch (const std::exception&) {
            // It names nobody, and opening it tells what is wrong.
        }
    }

    void add(const notify::Item& item) {
        for (auto& patient : patients_of(item)) {
            if (found.size() < most_patients) {
                found.insert(std::move(patient));
            }
        }
    }

    void in_part(const mime::Attachment& part, int depth) {
        const auto kind = kind_of(part);
        if (kind == PartKind::Cda) {
            in_document(part);
        } else if (kind == PartKind::Notification) {
            std::ranges::for_each(announcement_in(part, other_doors_).items,
                                  [this](const notify::Item& item) { add(item); });
        } else if (kind == PartKind::Xdm || kind == PartKind::Zip) {
            in_archive(ZipArchive(part.bytes));
        } else if (kind == PartKind::Message && depth < max_nesting) {
            in_message(part.bytes, depth + 1);
        }
    }

    void in_document(const mime::Attachment& document) {
        const auto header = header_of(document);
        for (const auto* target : header.all(hl7, "recordTarget")) {
            for (const auto* id : target->child(hl7, "patientRole").all(hl7, "id")) {
                const notify::Term identifier{std::string(trim(id->attribute("extension"))),
                                              std::string(trim(id->attribute("root")))};
                if (id->attribute("nullFlavor").empty()) {
                    add({.properties = {{notify::Attribute::PatientId, identifier}}});
                }
            }
        }
    }

    void in_archive(const ZipArchive& archive) {
        for (const auto& [index, item] : xdm_documents(archive)) {
            add(item);
        }
        for (const auto& file : archive.files()) {
            if_readable([&] {
                if (const mime::Attachment start{.bytes = archive.read_start(file, telling_bytes)};
                    kind_of(start) == PartKind::Cda) {
                    in_document(start);
                }
            });
        }
    }

    const OtherDoors& other_doors_;
};

}  // namespace

std::vector<std::string> patients_of(const notify::Item& item) {
    std::vector<std::string> patients;
    for (const auto& [attribute, term] : item.properties) {
        const notify::Term identifier{term.value, notify::scheme_of(term.scheme)};
        if ((attribute == notify::Attribute::PatientId ||
             attribute == notify::Attribute::SourcePatientId) &&
            names_one_person(identifier) && patients.size() < most_patients) {
            patients.push_back(notify::as_cx(identifier));
        }
    }
    return patients;
}

std::vector<std::string> patients_in(std::string_view message, const OtherDoors& other_doors) {
    Search search(other_doors);
    search.in_message(message, 0);
    return {search.found.begin(), search.found.end()};
}

notify::Announcement announcement_in(const mime::Attachment& part, const OtherDoors& other_doors) {
    const auto format = mhd::media_types.find(part.media_type);
    if (!format) {
        return other_doors.read_soap_notification(part.bytes, part.charset);
    }
    const auto bundle = mhd::read_leniently({part.bytes, *format, part.charset});
    return mhd::read_notice(JsonView(bundle)).announcement.value_or(notify::Announcement());
}

Task<> index_messages(core::Core& core, const OtherDoors& other_doors) {
    constexpr std::size_t batch_size = 256;
    const auto deadline = core.clock.instant() + std::chrono::milliseconds(100);
    if (core.store.read(&core::has_unmarked_messages)) {
        co_await core.store.write(&core::mark_old_messages);
    }
    std::map<std::string, std::vector<std::string>> batch;
    for (const auto& serial : core.store.read(
             [](store::Reader& reader) { return core::unindexed(reader, batch_size); })) {
        batch[serial] = patients_in(body_of(core.store, serial), other_doors);
        if (core.clock.instant() > deadline) {
            break;
        }
    }
    if (!batch.empty()) {
        co_await core.store.write([&](store::Writer& writer) {
            for (const auto& [serial, patients] : batch) {
                core::index_patients(writer, serial, patients);
            }
        });
    }
}

}  // namespace hisp::web
