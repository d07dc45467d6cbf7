// What a model needs, through the C interface, on any number of ranks.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <type_traits>

#include "c_support.hpp"
#include "mpi_spy.hpp"
#include "poisson3d/poisson3d_mpi.h"
#include "poisson3d/poisson3d_projection.h"

namespace {

using Triple = std::array<int, 3>;

int rank_in(MPI_Comm comm = MPI_COMM_WORLD) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm = MPI_COMM_WORLD) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

/// Uneven x-y tiles, one of them a single cell wide. Ranks after the fourth own nothing.
poisson3d_box tile(MPI_Comm comm = MPI_COMM_WORLD) {
  const int rank = rank_in(comm);
  const int size = std::min(size_of(comm), 4);
  const std::array<std::array<std::array<int64_t, 4>, 4>, 4> corners{{
      {{{0, 0, 9, 7}}},
      {{{0, 0, 9, 2}, {0, 2, 9, 7}}},
      {{{0, 0, 4, 7}, {4, 0, 9, 3}, {4, 3, 9, 7}}},
      {{{0, 0, 1, 3}, {1, 0, 9, 3}, {0, 3, 6, 7}, {6, 3, 9, 7}}},
  }};
  if (rank >= size) return {};
  const auto [x0, y0, x1, y1] = corners[size - 1][rank];
  return {{x0, y0, 0}, {x1, y1, channel_nz}};
}

struct Layout {
  Triple order{0, 1, 2};
  Triple below{1, 1, 1};
  Triple above{1, 1, 1};
};

/// A rank's part of the channel: the right side within halos of NaN, and the boundary data.
template <class T>
class Tile {
 public:
  static constexpr int precision = std::is_same_v<T, double> ? POISSON3D_DOUBLE : POISSON3D_FLOAT;

  explicit Tile(const poisson3d_box& box, const Layout& layout = {}, int stage = 0) : box_(box), layout_(layout) {
    int64_t stride = 1;
    poisson3d_box interior{};
    for (const int axis : layout.order) {
      interior.begin[axis] = layout.below[axis];
      interior.end[axis] = layout.below[axis] + box.end[axis] - box.begin[axis];
      whole_.extents[axis] = interior.end[axis] + layout.above[axis];
      whole_.strides[axis] = stride;
      stride *= whole_.extents[axis];
    }
    values_.assign(stride, NAN);
    whole_.data = values_.data();
    view = poisson3d_slice(whole_, interior);
    for_each([&](T& value, int i, int j, int k, int outside) {
      if (outside > 0) return;
      value = static_cast<T>(channel_rhs(i, j, k, stage));
      if (k == 0) floor_.push_back(static_cast<T>(channel_floor(i, j)));
      if (k == channel_nz - 1) lid_.push_back(static_cast<T>(channel_lid(i, j)));
    });
    g.lower[2] = {floor_.data(), precision, {view.extents[0], view.extents[1], 1}, {1, view.extents[0], 0}};
    g.upper[2] = g.lower[2];
    g.upper[2].data = lid_.data();
  }

  int solve(const OwnedSolver& solver) { return poisson3d_solve(solver.get(), view, view, &g); }

  /// The pressure is in the box and in `layers` of ghosts beside its faces, and NaN is everywhere else.
  void expect_pressure(int layers = 0, double tolerance = std::is_same_v<T, double> ? 1e-12 : 2e-4) {
    int wrong = 0;
    for_each([&](T& value, int i, int j, int k, int outside) {
      const bool written = outside <= layers;
      if (written ? !(std::abs(value - channel_pressure(i, j, k)) < tolerance) : !std::isnan(value)) ++wrong;
    });
    EXPECT_EQ(wrong, 0);
  }

  poisson3d_view view{};
  poisson3d_boundary g{};

 private:
  /// Gives each element, its global indices, and the number of steps by which it lies outside the box.
  template <class Visit>
  void for_each(const Visit& visit) {
    for (int n = 0; n < std::ssize(values_); ++n) {
      Triple at{};
      int64_t rest = n, offset = 0, outside = 0;
      for (int axis = 0; axis < 3; ++axis) {
        const int64_t local = rest % whole_.extents[axis];
        rest /= whole_.extents[axis];
        offset += local * whole_.strides[axis];
        at[axis] = static_cast<int>(box_.begin[axis] + local - layout_.below[axis]);
        outside += std::max<int64_t>({0, box_.begin[axis] - at[axis], at[axis] - box_.end[axis] + 1});
      }
      visit(values_[offset], at[0], at[1], at[2], static_cast<int>(outside));
    }
  }

  poisson3d_box box_;
  Layout layout_;
  poisson3d_view whole_{nullptr, precision, {}, {}};
  std::vector<T> values_, floor_, lid_;
};

OwnedSolver channel_solver(MPI_Comm comm = MPI_COMM_WORLD, int precision = POISSON3D_DOUBLE, bool ghosts = false) {
  const poisson3d_distribution mine = poisson3d_distribute(comm, tile(comm));
  poisson3d_options options = poisson3d_default_options();
  options.fill_ghosts = ghosts;
  return new_solver(channel_problem(), precision, &mine, &options);
}

void expect_solves(const OwnedSolver& solver, int stage = 0, MPI_Comm comm = MPI_COMM_WORLD) {
  Tile<double> mine(tile(comm), {}, stage);
  EXPECT_TRUE(succeeds(mine.solve(solver)));
  mine.expect_pressure();
}

template <class T>
void check_layouts(bool ghosts, const Triple& below, const Triple& above) {
  const OwnedSolver solver = channel_solver(MPI_COMM_WORLD, Tile<T>::precision, ghosts);
  for (const Triple& order : {Triple{0, 1, 2}, Triple{2, 1, 0}, Triple{2, 0, 1}}) {
    Tile<T> mine(tile(), {order, below, above});
    EXPECT_TRUE(succeeds(mine.solve(solver)));
    mine.expect_pressure(ghosts ? 1 : 0);
  }
}

TEST(CModel, HalosAreNeitherReadNorChanged) {
  check_layouts<double>(false, {3, 0, 1}, {0, 2, 1});
  check_layouts<float>(false, {0, 0, 0}, {1, 5, 0});
}

TEST(CModel, FillsTheFirstGhostLayerAndNoMore) {
  check_layouts<double>(true, {1, 2, 1}, {3, 1, 2});
  check_layouts<float>(true, {1, 1, 1}, {1, 1, 1});
}

TEST(CModel, SubCommunicatorsSolveDifferentProblemsAndMayBeFreed) {
  const int colour = rank_in() % 2;
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, colour, -rank_in(), &part);
  Tile<double> mine(tile(part), {}, colour);
  const poisson3d_distribution distribution = poisson3d_distribute(part, tile(part));
  const OwnedSolver solver = new_solver(channel_problem(colour), POISSON3D_DOUBLE, &distribution);
  MPI_Comm_free(&part);
  EXPECT_TRUE(succeeds(mine.solve(solver)));
  mine.expect_pressure();
}

TEST(CModel, TakesANewDensityAndLambdaAndKeepsItsExchanges) {
  mpi_calls.commits = 0;
  const OwnedSolver solver = channel_solver();
  const int planned = mpi_calls.commits;
  if (size_of() > 1 && rank_in() == 0) {
    EXPECT_GT(planned, 0);
  }
  for (const int stage : {2, 1}) {
    EXPECT_TRUE(succeeds(poisson3d_update(solver.get(), channel_problem(stage).get())));
    expect_solves(solver, stage);
  }
  EXPECT_EQ(mpi_calls.commits, planned);
  EXPECT_TRUE(fails(poisson3d_update(solver.get(), rank_in() == 0 ? nullptr : channel_problem().get()), "is null"));
  expect_solves(solver, 1);
}

TEST(CModel, OnlyTheCallingThreadCallsMpi) {
  const poisson3d_distribution mine = poisson3d_distribute(MPI_COMM_WORLD, tile());
  poisson3d_options options = poisson3d_default_options();
  options.threads = 3;
  mpi_calls.sends_and_sums = 0;
  expect_solves(new_solver(channel_problem(), POISSON3D_DOUBLE, &mine, &options));
  EXPECT_TRUE(size_of() == 1 || mpi_calls.sends_and_sums > 0);
  EXPECT_EQ(mpi_calls.off_the_main_thread, 0);
}

TEST(CModel, TheHostsMessagesStayInFlight) {
  const int rank = rank_in();
  const int previous = (rank + size_of() - 1) % size_of();
  for (const bool receive_first : {true, false}) {
    int received = -1;
    std::array<MPI_Request, 2> requests{};
    const auto receive = [&] {
      MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &requests[0]);
    };
    const auto send = [&] { MPI_Isend(&rank, 1, MPI_INT, (rank + 1) % size_of(), 0, MPI_COMM_WORLD, &requests[1]); };
    receive_first ? receive() : send();
    expect_solves(channel_solver());
    receive_first ? send() : receive();
    MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
    EXPECT_EQ(received, previous);
  }
}

TEST(CModel, OneRanksMistakeInASolveReachesAll) {
  const OwnedSolver solver = channel_solver();
  for (const int culprit : {0, size_of() - 1}) {
    Tile<double> mine(tile());
    float single = 0;
    const auto solve = [&](poisson3d_view odd) {
      return poisson3d_solve(solver.get(), rank_in() == culprit ? odd : mine.view, mine.view, &mine.g);
    };
    EXPECT_TRUE(fails(solve(poisson3d_packed_float(&single, 1, 1, 1)), "single precision"));
    EXPECT_TRUE(fails(solve(poisson3d_packed(nullptr, 11, 1, 1)), "11 x 1 x 1"));
    EXPECT_TRUE(succeeds(mine.solve(solver)));
    mine.expect_pressure();
  }
  Tile<double> mine(tile());
  if (rank_in() == 0) *static_cast<double*>(mine.view.data) = INFINITY;
  EXPECT_TRUE(fails(mine.solve(solver), "", POISSON3D_NOT_FINITE));
  expect_solves(solver);
}

TEST(CModel, OneRanksMistakeInPlanningReachesAll) {
  const bool first = rank_in() == 0;
  const auto plan = [](const OwnedProblem& problem, const poisson3d_box& box, int precision = POISSON3D_DOUBLE,
                       MPI_Comm comm = MPI_COMM_WORLD) {
    const poisson3d_distribution mine = poisson3d_distribute(comm, box);
    poisson3d_solver* solver = nullptr;
    const int status = poisson3d_plan(&solver, problem.get(), precision, &mine, nullptr);
    poisson3d_destroy(solver);
    return status;
  };
  EXPECT_TRUE(fails(plan(first ? new_problem(99) : channel_problem(), tile()), "unknown geometry 99"));
  EXPECT_TRUE(fails(plan(channel_problem(), tile(), POISSON3D_DOUBLE, MPI_COMM_NULL), "MPI_COMM_NULL"));
  poisson3d_box box = tile();
  box.end[1] -= first ? 1 : 0;
  EXPECT_TRUE(fails(plan(channel_problem(), box), "gap"));
  if (size_of() == 1) return;
  box.end[1] += first ? 2 : 0;
  EXPECT_TRUE(fails(plan(channel_problem(), box), "overlap"));
  EXPECT_TRUE(fails(plan(channel_problem(first ? 1 : 0), tile()), "disagree"));
  EXPECT_TRUE(fails(plan(channel_problem(), tile(), first ? POISSON3D_FLOAT : POISSON3D_DOUBLE), "disagree"));
}

TEST(CModel, PredictsTheTrafficOfSuggestedBoxes) {
  const OwnedProblem problem = channel_problem();
  std::vector<poisson3d_box> boxes(size_of());
  ASSERT_TRUE(succeeds(poisson3d_suggest_boxes(problem.get(), POISSON3D_DOUBLE, nullptr, size_of(), boxes.data())));
  poisson3d_prediction* prediction = nullptr;
  ASSERT_TRUE(
      succeeds(poisson3d_predict(&prediction, problem.get(), POISSON3D_DOUBLE, nullptr, size_of(), boxes.data())));
  const poisson3d_distribution distribution = poisson3d_distribute(MPI_COMM_WORLD, boxes[rank_in()]);
  const OwnedSolver solver = new_solver(problem, POISSON3D_DOUBLE, &distribution);
  Tile<double> mine(distribution.box);
  ASSERT_TRUE(succeeds(mine.solve(solver)));
  mine.expect_pressure();
  EXPECT_EQ(poisson3d_last_report(solver.get())->sent_bytes, prediction->sent_bytes[rank_in()]);
  EXPECT_EQ(poisson3d_plan_info(solver.get())->sent_messages, prediction->sent_messages[rank_in()]);
  EXPECT_EQ(prediction->strategy->ranks, size_of());
  poisson3d_prediction_destroy(prediction);
}

TEST(CModel, IteratesAndChecksTheAnswerWithTheOperator) {
  const OwnedProblem problem = channel_problem(1);
  const poisson3d_distribution distribution = poisson3d_distribute(MPI_COMM_WORLD, tile());
  poisson3d_variable_solver* solver = nullptr;
  poisson3d_operator* equations = nullptr;
  ASSERT_TRUE(succeeds(poisson3d_variable_plan(&solver, problem.get(), POISSON3D_DOUBLE, &distribution, nullptr)));
  ASSERT_TRUE(succeeds(poisson3d_operator_plan(&equations, problem.get(), POISSON3D_DOUBLE, &distribution, nullptr)));
  Tile<double> f(tile(), {}, 1), u(tile());
  double one = 1;
  const poisson3d_view k{&one, POISSON3D_DOUBLE, {f.view.extents[0], f.view.extents[1], f.view.extents[2]}, {}};
  EXPECT_TRUE(succeeds(poisson3d_variable_set_coefficient(solver, k)));

  const poisson3d_iteration zeroed{};
  EXPECT_TRUE(fails(poisson3d_variable_solve(solver, f.view, u.view, &f.g, rank_in() == 0 ? &zeroed : nullptr),
                    "poisson3d_default_iteration"));
  EXPECT_TRUE(succeeds(poisson3d_variable_solve(solver, f.view, u.view, &f.g, nullptr)));
  EXPECT_EQ(poisson3d_variable_last_report(solver)->iterations, 1);
  EXPECT_TRUE(succeeds(poisson3d_fill_ghosts(equations, u.view, &f.g)));
  u.expect_pressure(1);

  double max_norm = 0;
  EXPECT_TRUE(succeeds(poisson3d_residual(equations, f.view, u.view, &f.g, 0.5, &max_norm, nullptr)));
  EXPECT_NEAR(max_norm, 0.5, 1e-11);
  poisson3d_variable_destroy(solver);
  poisson3d_operator_destroy(equations);
}

TEST(CModel, EachHandleHoldsOneCommunicator) {
  const OwnedProblem problem = channel_problem();
  const poisson3d_distribution mine = poisson3d_distribute(MPI_COMM_WORLD, tile());
  double two = 2;
  poisson3d_medium medium = poisson3d_default_medium();
  medium.k = {&two, POISSON3D_DOUBLE, {}, {}};
  for (int axis = 0; axis < 3; ++axis) medium.k.extents[axis] = mine.box.end[axis] - mine.box.begin[axis];
  poisson3d_custom_operator custom = poisson3d_default_custom_operator();
  custom.apply = [](poisson3d_view, poisson3d_view, void*) { return 1; };

  const int before = mpi_calls.communicators;
  const auto expect_held = [&](int status, int handles) {
    EXPECT_TRUE(succeeds(status));
    EXPECT_EQ(mpi_calls.communicators - before, size_of() == 1 ? 0 : handles);
  };
  poisson3d_solver* solver = nullptr;
  poisson3d_operator* equations = nullptr;
  poisson3d_variable_solver* variable = nullptr;
  poisson3d_projection* projection = nullptr;
  poisson3d_custom_solver* iterated = nullptr;
  EXPECT_TRUE(fails(poisson3d_plan(&solver, nullptr, POISSON3D_DOUBLE, &mine, nullptr), "is null"));
  expect_held(poisson3d_plan(&solver, problem.get(), POISSON3D_DOUBLE, &mine, nullptr), 1);
  expect_held(poisson3d_update(solver, channel_problem(1).get()), 1);
  expect_held(poisson3d_operator_plan(&equations, problem.get(), POISSON3D_DOUBLE, &mine, nullptr), 2);
  expect_held(poisson3d_variable_plan(&variable, problem.get(), POISSON3D_DOUBLE, &mine, nullptr), 3);
  expect_held(poisson3d_variable_set_medium(variable, &medium), 3);
  expect_held(poisson3d_projection_plan(&projection, problem.get(), POISSON3D_DOUBLE, &mine, nullptr), 4);
  expect_held(poisson3d_projection_set_medium(projection, &medium), 4);
  EXPECT_TRUE(
      fails(poisson3d_projection_label_regions(projection, {nullptr, POISSON3D_DOUBLE, {9, 9, 9}, {}}), "the labels"));
  expect_held(poisson3d_custom_plan(&iterated, problem.get(), &custom, POISSON3D_DOUBLE, &mine, nullptr), 5);
  EXPECT_TRUE(fails(poisson3d_projection_set_medium(projection, rank_in() == 0 ? nullptr : &medium), "medium is null"));
  poisson3d_destroy(solver);
  poisson3d_operator_destroy(equations);
  poisson3d_variable_destroy(variable);
  poisson3d_projection_destroy(projection);
  poisson3d_custom_destroy(iterated);
  EXPECT_EQ(mpi_calls.communicators, before);
}

TEST(CModel, ASolverMayOutliveMpi) {
  static poisson3d_solver* const survivor = channel_solver().release();
  ASSERT_NE(survivor, nullptr);
  std::atexit([] { poisson3d_destroy(survivor); });  // After main's MPI_Finalize, where any MPI call would abort.
}

}  // namespace
