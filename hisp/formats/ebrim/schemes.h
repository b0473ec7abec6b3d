#pragma once

#include <string_view>

#include "hisp/formats/xds/item.h"

namespace hisp::ebrim {

/// Where one kind of object keeps its patient id, its unique id and its time.
struct Schemes {
    xds::Kind kind;
    std::string_view patient;
    std::string_view unique_id;
    std::string_view time_slot;
};

// These UUIDs are defined in ITI TF-3 4.2.5.
constexpr Schemes of_document{xds::Kind::Document, "58a6f841-87b3-4a3e-92fd-a8ffeff98427",
                              "2e82c1f6-a085-4c72-9da3-8640a32e42ab", "creationTime"};
constexpr Schemes of_submission_set{xds::Kind::SubmissionSet,
                                    "6b5aea1a-874d-4603-a4bc-96a0a7b38446",
                                    "96fdda7c-d067-4183-912e-bf5ee74998a8", "submissionTime"};
constexpr Schemes of_folder{xds::Kind::Folder, "f64ffdf0-4b97-4e06-b79f-a52b38ec2f8a",
                            "75df8f67-9973-4fbe-a900-df66cefecc5a", "lastUpdateTime"};
constexpr std::string_view folder_node = "d9d542f3-6cc4-48b6-8870-ea235fbc94c2";
constexpr std::string_view submission_set_node = "a54d6aa5-d40d-43f9-88c5-b4633d873bdd";

}  // namespace hisp::ebrim
