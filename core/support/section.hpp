#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "core/support/bytes.hpp"

namespace dualwake {

/// Stored bytes, and the version of their layout.
struct Section {
  std::uint32_t version = 1;
  Bytes bytes;
};

/// By name, so that a reader can tell what an older writer left out.
using Sections = std::map<std::string, Section>;

inline Bytes pack_sections(const Sections& sections) {
  Bytes bytes;
  for (const auto& [name, section] : sections) {
    append_sequence(bytes, name);
    append(bytes, section.version);
    append_sequence(bytes, section.bytes);
  }
  return bytes;
}

inline Sections unpack_sections(const Bytes& bytes) {
  Sections sections;
  for (ByteReader reader(bytes); !reader.done();) {
    std::string name;
    reader.read_sequence(name);
    Section& section = sections[name];
    section.version = reader.read<std::uint32_t>();
    reader.read_sequence(section.bytes);
  }
  return sections;
}

}  // namespace dualwake
