#include "direct/substructuring/split_axis.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

namespace poisson3d::detail {
namespace {

/// sin(pi numerator / denominator). The angle is reduced exactly, so no digit is lost, and the zeros are exact.
double sine(Index numerator, Index denominator) {
  Index turned = (numerator % (2 * denominator) + 2 * denominator) % (2 * denominator);
  const double sign = turned >= denominator ? -1 : 1;
  turned %= denominator;
  const auto share = static_cast<double>(std::min(turned, denominator - turned)) / static_cast<double>(denominator);
  return sign * std::sin(std::numbers::pi * share);
}

double cosine(Index numerator, Index denominator) { return sine(denominator - 2 * numerator, 2 * denominator); }

double dot(const std::vector<double>& one, const std::vector<double>& other) {
  return static_cast<double>(std::inner_product(one.begin(), one.end(), other.begin(), 0.0L));
}

/// Zeros stay zeros.
std::vector<double> normalised(std::vector<double> values) {
  const double norm = std::sqrt(dot(values, values));
  for (double& value : values) value = norm > 0 ? value / norm : 0;
  return values;
}

}  // namespace

SplitAxis::SplitAxis(SecondDifference whole, Index boxes)
    : whole_(std::move(whole)), boxes_(boxes), cells_(whole_.size / boxes) {}

SplitAxis::Family SplitAxis::family_of(Index of_class, Index parity) const {
  if (whole_.periodic) {
    const Index waves = std::min(of_class, boxes_ - of_class);
    if (2 * waves % boxes_ != 0) return {4 * waves, of_class > waves};
    return {4 * waves, (parity == 1) == (waves == 0)};
  }
  const bool is_sine = whole_.ends[0].odd;
  if (is_sine != whole_.ends[1].odd) return {2 * of_class + 1, is_sine};
  return {of_class > 0 || (parity == 1) == is_sine ? 2 * of_class : 2 * boxes_, is_sine};
}

// Of a class's two halves, only cosines are not 0 on the seams.
SplitAxis::Family SplitAxis::family_on_seams(Index of_class, Index channel) const {
  const Family own = family_of(of_class, channel);
  return whole_.periodic && own.is_sine ? family_of(of_class, 1 - channel) : own;
}

std::vector<double> SplitAxis::on_boxes(Index wave, bool is_sine, Index parity) const {
  std::vector<double> values;
  for (Index box = 0; box < boxes_; ++box) {
    const Index psi = wave * (2 * box + 1) - (is_sine ? 2 * boxes_ : 0);
    values.push_back(parity == 0 ? cosine(psi, 4 * boxes_) : sine(psi, 4 * boxes_));
  }
  return values;
}

double SplitAxis::face_weight(Index face) const {
  if (whole_.periodic || (face > 0 && face < boxes_)) return 1;
  return whole_.ends[face == 0 ? 0 : 1].odd ? 0 : std::numbers::sqrt2;
}

// A wall has one cell beside it. On a periodic axis the last face is the first.
std::vector<double> SplitAxis::on_faces(Index wave, bool is_sine) const {
  std::vector<double> values(boxes_ + 1);
  for (Index face = 0; face < (whole_.periodic ? boxes_ : boxes_ + 1); ++face) {
    const double weight = face_weight(face);
    values[face] =
        (weight == 1 ? 2 : weight) * (is_sine ? sine(wave * face, 2 * boxes_) : cosine(wave * face, 2 * boxes_));
  }
  return values;
}

std::vector<double> SplitAxis::across_boxes(Pattern pattern, Index of_class, Index channel) const {
  if (pattern != Pattern::of_seams) {
    const auto parity = static_cast<Index>(pattern);
    const Family family = family_of(of_class, parity);
    return normalised(on_boxes(family.turn, family.is_sine, parity));
  }
  const Family family = family_on_seams(of_class, channel);
  const std::vector<double> faces = normalised(on_faces(family.turn, family.is_sine));
  std::vector<double> row;
  for (Index box = 0; box < boxes_; ++box) {
    // The box's first cell holds even + odd, and its last even - odd.
    const double lower = faces[box] * face_weight(box);
    const double upper = faces[whole_.periodic ? (box + 1) % boxes_ : box + 1] * face_weight(box + 1);
    row.insert(row.end(), {lower + upper, lower - upper});
  }
  return row;
}

std::vector<Index> SplitAxis::waves_of(const Family& family) const {
  const Index highest = 2 * whole_.size;
  std::vector<Index> waves;
  for (Index whole_turns = 0; whole_turns - family.turn <= highest; whole_turns += 4 * boxes_) {
    for (const Index wave : {whole_turns - family.turn, whole_turns + family.turn}) {
      const bool vanishes = wave == (family.is_sine ? 0 : highest);
      if (wave >= 0 && wave <= highest && !vanishes && (waves.empty() || waves.back() != wave)) waves.push_back(wave);
    }
  }
  return waves;
}

std::vector<SplitAxis::Mode> SplitAxis::modes_of(Index of_class) const {
  const std::array families{family_of(of_class, 0), family_of(of_class, 1)};
  const std::array waves{waves_of(families[0]), waves_of(families[1])};
  const std::array patterns{across_boxes(Pattern::of_even_modes, of_class, 0),
                            across_boxes(Pattern::of_odd_modes, of_class, 0)};
  const Index n = whole_.size;
  std::vector<Mode> modes;
  for (Index place = 0; place < cells_; ++place) {
    const Index parity = place % 2;
    const Index wave = waves[parity].at(families[0] == families[1] ? place : place / 2);
    const bool is_sine = families[parity].is_sine;
    const double norm = std::sqrt((wave % (2 * n) == 0 ? 1.0 : 2.0) / static_cast<double>(n));
    const Family seams = family_on_seams(of_class, parity);
    const double on_seams = dot(on_faces(wave, is_sine), normalised(on_faces(seams.turn, seams.is_sine)));
    modes.push_back(
        {wave,
         is_sine,
         4 * whole_.stiffness * sine(wave, 4 * n) * sine(wave, 4 * n),
         std::sqrt(whole_.stiffness) * norm * cosine(wave, 4 * n) * on_seams,
         {norm * dot(on_boxes(wave, is_sine, 0), patterns[0]), -norm * dot(on_boxes(wave, is_sine, 1), patterns[1])}});
  }
  return modes;
}

double SplitAxis::sum_of_cosines(Index wave) const {
  const Index whole_turn = 4 * whole_.size;
  if (wave % whole_turn != 0) return sine(wave, 4 * boxes_) / sine(wave, whole_turn);
  return static_cast<double>(wave != 0 && cells_ % 2 == 0 ? -cells_ : cells_);
}

// About the box's middle its mode is a cosine or a sine, with the signs + - - + in turn.
double SplitAxis::overlap(const Mode& mode, Index number) const {
  const Index own = 2 * boxes_ * (number + 1);
  const double product =
      (sum_of_cosines(mode.wave - own) + (number % 2 == 0 ? 1 : -1) * sum_of_cosines(mode.wave + own)) / 2;
  const double norm = std::sqrt((number + 1 == cells_ ? 1.0 : 2.0) / static_cast<double>(cells_));
  return ((number + 1) / 2 % 2 == 0 ? norm : -norm) * mode.parts[number % 2] * product;
}

}  // namespace poisson3d::detail
