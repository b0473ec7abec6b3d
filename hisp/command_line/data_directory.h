#pragma once

#include "hisp/command_line/command.h"
#include "hisp/config/config.h"
#include "hisp/config/installation.h"

/// This file finds the settings and the store from the options that every command takes.
namespace hisp::cli {

/// Returns the directory that --dir or HISP_DIR names, or else hisp-data.
std::filesystem::path data_directory(const Call& call);

/// Returns the settings that --set overrides.
config::SettingTexts overrides_of(const Call& call);

/// Reads hisp.toml, and applies the call's overrides.
config::Config load_config(const Call& call);

config::Installation open_installation(const Call& call);

}  // namespace hisp::cli
