#include "diagnostics/checkpoint/format1.hpp"

namespace dualwake::format1 {
namespace {

/// Moves values from a reader to the end of a section.
struct Copier {
  ByteReader& from;
  Bytes& to;

  void words(std::size_t count) const { append(to, from.take(8 * count).data(), 8 * count); }
  [[nodiscard]] std::uint64_t count() const {
    const auto value = from.read<std::uint64_t>();
    append(to, value);
    return value;
  }
  template <class Sequence>
  void sequences() const {
    std::vector<Sequence> values;
    from.read_sequences(values);
    append_sequences(to, values);
  }
};

}  // namespace

Sections records(const Bytes& bytes, std::size_t species) {
  Sections sections;
  ByteReader reader(bytes);
  const Copier history{reader, sections["history"].bytes};
  history.words(1);
  history.sequences<std::string>();
  history.sequences<std::vector<double>>();
  Copier{reader, sections["warnings"].bytes}.sequences<std::string>();
  const Copier tracks{reader, sections["tracks"].bytes};
  for (std::size_t s = 0; s < species; ++s) {
    tracks.words(tracks.count());
    for (auto count = tracks.count(); count > 0; --count) {
      tracks.words(3);
      tracks.words(tracks.count());
    }
  }
  Copier{reader, sections["radiation"].bytes}.sequences<std::vector<double>>();
  return sections;
}

}  // namespace dualwake::format1
