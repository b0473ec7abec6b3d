#include "hisp/formats/parts/patients.h"

#include <algorithm>
#include <map>
#include <set>

#include "base/text.h"
#include "base/unicode.h"
#include "base/xml.h"
#include "hisp/formats/cda/header.h"
#include "hisp/formats/mhd/formats.h"
#include "hisp/formats/mhd/notifications.h"
#include "hisp/formats/parts/part_kind.h"
#include "hisp/formats/xdm/xdm.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/patients.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/formats/xds/systems.h"

namespace hisp::parts {
namespace {

constexpr std::size_t most_patients = 1000;
constexpr int max_nesting = 3;

/// Whether an identifier can stand for one person. Social security numbers that are never issued
/// cannot, because records use them as placeholders.
bool names_one_person(const xds::Term& identifier) {
    if (identifier.scheme != xds::us_ssn_scheme) {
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
    explicit Search(const SoapReader& read_soap) : read_soap_(read_soap) {}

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
            // An unreadable part names nobody. The error is reported when somebody opens it.
        }
    }

    void add(const xds::Item& item) {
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
            std::ranges::for_each(announcement_in(part, read_soap_).items,
                                  [this](const xds::Item& item) { add(item); });
        } else if (kind == PartKind::Xdm || kind == PartKind::Zip) {
            in_archive(xdm::ZipArchive(part.bytes));
        } else if (kind == PartKind::Message && depth < max_nesting) {
            in_message(part.bytes, depth + 1);
        }
    }

    void in_document(const mime::Attachment& document) {
        for (const auto& identifier : cda::patient_ids(document.bytes)) {
            add({.properties = {{xds::Attribute::PatientId, identifier}}});
        }
    }

    void in_archive(const xdm::ZipArchive& archive) {
        for (const auto& [index, item] : xdm::xdm_documents(archive)) {
            add(item);
        }
        for (const auto& file : archive.files()) {
            if_readable([&] {
                if (const mime::Attachment start{.bytes = archive.read_start(file, sniff_bytes)};
                    kind_of(start) == PartKind::Cda) {
                    in_document(start);
                }
            });
        }
    }

    const SoapReader& read_soap_;
};

}  // namespace

std::vector<std::string> patients_of(const xds::Item& item) {
    std::vector<std::string> patients;
    for (const auto& [attribute, term] : item.properties) {
        const xds::Term identifier{term.value, xds::scheme_of(term.scheme)};
        if ((attribute == xds::Attribute::PatientId ||
             attribute == xds::Attribute::SourcePatientId) &&
            names_one_person(identifier) && patients.size() < most_patients) {
            patients.push_back(xds::as_cx(identifier));
        }
    }
    return patients;
}

std::vector<std::string> patients_in(std::string_view message, const SoapReader& read_soap) {
    Search search(read_soap);
    search.in_message(message, 0);
    return {search.found.begin(), search.found.end()};
}

xds::Announcement announcement_in(const mime::Attachment& part, const SoapReader& read_soap) {
    const auto format = mhd::media_types.find(part.media_type);
    if (!format) {
        return read_soap(part.bytes, part.charset);
    }
    const auto bundle = mhd::read_leniently({part.bytes, *format, part.charset});
    return mhd::read_notice(JsonView(bundle)).announcement.value_or(xds::Announcement());
}

}  // namespace hisp::parts
