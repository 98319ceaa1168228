#include "core/parse/series_file.hpp"

#include "core/input/openpmd/file.hpp"

namespace dualwake {

void read_series_file(Table& table, const std::function<void(openpmd::Series&)>& read,
                      const std::function<void(const std::filesystem::path&)>& read_text) {
  const Value file = table.required("file");
  std::optional<std::uint64_t> iteration;
  if (const auto key = table.find("iteration")) iteration = key->integer(0, std::int64_t{1} << 53U);
  const auto read_either = [&](const std::filesystem::path& path) {
    if (read_text && !h5::is_hdf5_file(path)) return read_text(path);
    const Findings findings = openpmd::Series::read(path, iteration, read);
    file.understood(findings.facts);
    for (const std::string& warning : findings.warnings) file.warn(warning);
  };
  file.file(read_either, [&](const auto& path) { return openpmd::locate_series(path, iteration); });
}

}  // namespace dualwake
