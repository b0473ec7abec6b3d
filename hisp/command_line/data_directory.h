#pragma once

#include "hisp/command_line/command.h"
#include "hisp/config/config.h"
#include "hisp/config/installation.h"

/// From the options that every command takes to the settings and the store.
namespace hisp::cli {

/// The directory that --dir or HISP_DIR names.
std::filesystem::path data_directory(const Call& call);

/// The settings that --set gives.
config::SettingTexts overrides_of(const Call& call);

/// Reads hisp.toml, and applies the call's overrides.
config::Config load_config(const Call& call);

config::Installation open_installation(const Call& call);

}  // namespace hisp::cli
