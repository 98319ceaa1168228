#pragma once

// From which inputs a folder's results came: deck.toml and .dualwake/inputs.json.

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/parse/document.hpp"

namespace dualwake {

using Settings = std::map<std::string, std::string>;

struct Inputs {
  Settings settings;  ///< of every key; for a file, its checksum
  std::vector<std::filesystem::path> files;
  /// Of the deck's text, the overrides and the files: if it is the same, the deck need not be read.
  std::string source;

  /// A short text that differs if any setting does.
  [[nodiscard]] std::string fingerprint() const;
};

/// Fingerprints what a deck is read from. Each file is read once.
class SourcePrints {
 public:
  std::string of(const std::filesystem::path& deck, const std::vector<std::string>& overrides,
                 const std::vector<std::filesystem::path>& files);

 private:
  const std::string& of_file(const std::filesystem::path& path);

  std::map<std::filesystem::path, std::string> known_;
};

/// Of a document that has been read.
Inputs inputs_of(const Document& document, const std::vector<std::string>& overrides,
                 SourcePrints& prints);

/// Writes deck.toml and the record of the inputs, before any result. Throws RunError.
void write_origin(const std::filesystem::path& folder, const std::string& command,
                  const std::string& resolved, const Inputs& inputs);
/// Empty if the folder has none, or if its deck.toml was not written with them.
std::optional<Inputs> read_inputs(const std::filesystem::path& folder);

/// "KEY was A, and is now B" for the first keys that differ; empty if none does.
std::string settings_difference(const Settings& stored, const Settings& present);

}  // namespace dualwake
