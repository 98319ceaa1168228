#include "diagnostics/checkpoint/file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

namespace dualwake {

void require_version(const Sections& sections, const std::string& name, std::uint32_t known) {
  const auto found = sections.find(name);
  if (found == sections.end() || found->second.version <= known) return;
  throw LaterFormat(fmt::format("its section '{}' has version {}, and this release reads up to {}",
                                name, found->second.version, known));
}

void append_physics(Bytes& bytes, const Physics& physics) {
  std::vector<std::string> settings;
  for (const auto& [key, value] : physics) settings.insert(settings.end(), {key, value});
  append_sequences(bytes, settings);
}

Physics read_physics(ByteReader& reader) {
  std::vector<std::string> settings;
  reader.read_sequences(settings);
  Physics physics;
  for (std::size_t i = 0; i + 1 < settings.size(); i += 2) physics[settings[i]] = settings[i + 1];
  return physics;
}

Bytes pack_header(const CheckpointHeader& header) {
  Sections sections;
  append(sections["step"].bytes, header.step);
  append_physics(sections["physics"].bytes, header.physics);
  sections["column_contents"].bytes = pack_contents(header.contents);
  sections["retired_ledgers"].bytes = header.retired_ledgers;
  Bytes& index = sections["column_index"].bytes;
  append(index, header.first_column);
  append_sequence(index, header.ends);
  append_sequence(index, header.checksums);
  return pack_sections(sections);
}

CheckpointHeader unpack_header(const Bytes& bytes) {
  Sections sections = unpack_sections(bytes);
  const auto take = [&](const std::string& name) {
    require_version(sections, name, 1);
    auto node = sections.extract(name);
    if (node.empty()) throw RunError("it has no section '" + name + "'");
    return std::move(node.mapped().bytes);
  };
  CheckpointHeader header;
  header.step = ByteReader(take("step")).read<std::int64_t>();
  const Bytes physics = take("physics");
  ByteReader settings(physics);
  header.physics = read_physics(settings);
  header.contents = unpack_contents(take("column_contents"));
  header.retired_ledgers = take("retired_ledgers");
  const Bytes index = take("column_index");
  ByteReader reader(index);
  header.first_column = reader.read<std::int64_t>();
  reader.read_sequence(header.ends);
  reader.read_sequence(header.checksums);
  // The header holds the simulation's own state, of which nothing may be dropped.
  if (!sections.empty())
    throw LaterFormat("its section '" + sections.begin()->first + "' is unknown to this release");
  return header;
}

std::uint64_t checksum(const Bytes& bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void write_sealed(const h5::Node& file, const std::string& name, Bytes bytes,
                  const Communicator& communicator) {
  append(bytes, checksum(bytes));
  const hsize_t size = communicator.all_gather(std::vector<std::uint64_t>{bytes.size()}).front();
  file.create_dataset<std::byte>(name, {size})
      .write(bytes.data(), {0}, {communicator.is_root() ? size : 0});
}

Bytes read_sealed(const h5::Node& file, const std::string& name) {
  Bytes bytes = file.open(name).read<std::byte>();
  const std::size_t size = bytes.size() - std::min(bytes.size(), sizeof(std::uint64_t));
  const auto stored = ByteReader(std::span(bytes).subspan(size)).read<std::uint64_t>();
  bytes.erase(bytes.begin() + static_cast<std::ptrdiff_t>(size), bytes.end());
  if (checksum(bytes) != stored) throw RunError("the checksum of its " + name + " is wrong");
  return bytes;
}

}  // namespace dualwake
