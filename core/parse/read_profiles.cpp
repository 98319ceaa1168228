#include <fmt/format.h>

#include <algorithm>

#include "core/input/density_table.hpp"
#include "core/input/openpmd_input.hpp"
#include "core/parse/sections.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

constexpr std::size_t kTableMegabytes = 50;

std::shared_ptr<const Profile> finish_mesh(ProfileMesh mesh, bool normalize) {
  const auto [least, peak] = std::ranges::minmax(mesh.values);
  if (least < 0) throw InputError(fmt::format("a value is negative ({:g})", least));
  if (!normalize && peak > 1e6) {
    throw InputError(fmt::format(
        "values are factors on a species' density, but they reach {:g}; set normalize = true to "
        "divide them by their peak, and give the peak as the species' density",
        peak));
  }
  if (normalize && peak > 0) {
    for (double& value : mesh.values) value /= peak;
  }
  return mesh_profile(std::move(mesh));
}

std::shared_ptr<const Profile> read_points(Table& table, const Deck& deck,
                                           const Document& document) {
  const std::size_t known_faults = document.errors.size();
  const Value z = table.required("z");
  const Value values = table.required("value");
  ProfileMesh mesh;
  for (const Value& item : z.items()) mesh.z.push_back(read_z(item, deck));
  for (const Value& item : values.items()) mesh.values.push_back(item.number(kNotNegative));
  const bool normalize = table.value_or("normalize", false).flag();
  std::shared_ptr<const Profile> profile;
  if (document.errors.size() > known_faults) return profile;
  if (mesh.z.size() != mesh.values.size()) {
    values.fault(fmt::format("has {} entries, but z has {}", mesh.values.size(), mesh.z.size()));
  } else if (mesh.z.size() < 2 || !std::ranges::is_sorted(mesh.z)) {
    z.fault("needs at least two positions, in ascending order");
  } else {
    values.attempt([&] { profile = finish_mesh(mesh, normalize); });
  }
  return profile;
}

std::shared_ptr<const Profile> read_file(Table& table, const Deck& deck) {
  const bool normalize = table.value_or("normalize", false).flag();
  const auto record = table.find("record");
  const auto unit = table.find("length_unit");
  const auto z_offset = table.value_or("z_offset", 0).quantity(Dimension::kLength);
  std::optional<double> metres;
  if (unit) {
    unit->attempt([&] { metres = parse_quantity("1 " + unit->text(), Dimension::kLength); });
  }
  std::shared_ptr<const Profile> profile;
  table.required("file").file([&](const std::filesystem::path& path) {
    const bool is_mesh = is_hdf5_file(path);
    if (is_mesh && unit) unit->fault("is for text tables; an openPMD file has its own units");
    if (!is_mesh && record) record->fault("is for openPMD files");
    ProfileMesh mesh = is_mesh ? read_density_mesh(path, record ? record->text() : "")
                               : parse_density_table(read_text_file(path, kTableMegabytes), metres);
    for (double& z : mesh.z) z = deck.units.z_from_si(z + z_offset);
    for (double& r : mesh.r) r /= deck.units.length;
    profile = finish_mesh(std::move(mesh), normalize);
  });
  return profile;
}

}  // namespace

Profiles read_profiles(Table& root, const Deck& deck, const Document& document) {
  Profiles profiles;
  for_each_named(root, "profile", [&](const std::string& name, Table& table) {
    auto& profile = profiles[name];
    const std::string kind = table.one_of({"z", "expression", "file"}, true);
    if (kind == "z") profile = read_points(table, deck, document);
    if (kind == "file") profile = read_file(table, deck);
    if (kind.empty()) table.has("value");
    if (kind != "expression") return;
    const Value formula = table.required(kind);
    const std::string key = fmt::format("profile.{}.expression", name);
    formula.attempt([&] {
      profile = formula_profile(formula.text(), deck.units, document.origins.at(key) + ": " + key);
    });
  });
  return profiles;
}

}  // namespace dualwake
