#include "bench/published/cdc7600.hpp"

#include <array>

#include "bench/host.hpp"
#include "bench/published/experiment.hpp"

namespace poisson3d::app::bench {
namespace {

struct PublishedRow {
  Index m;
  Index n;
  double milliseconds;
  double error;
};

struct PublishedTable {
  const char* routine;
  Sample (*sample)(Index m, Index n);
  const char* boundaries;
  std::array<PublishedRow, 3> rows;
};

// Notes under the tables scale their times for other boundary types. The types that need no scaling are, in every
// table, those of the chapter's sample problem.
constexpr std::array<PublishedTable, 7> published{{
    {"PWSCRT",
     pwscrt,
     "MBDCND=2 NBDCND=0",
     {{{32, 32, 49, 5.0e-13}, {64, 64, 211, 1.0e-12}, {128, 128, 926, 6.1e-12}}}},
    {"PWSPLR",
     pwsplr,
     "MBDCND=5 NBDCND=3",
     {{{32, 32, 65, 5.0e-12}, {64, 64, 272, 1.5e-11}, {128, 128, 1167, 1.4e-10}}}},
    {"PWSCYL",
     pwscyl,
     "MBDCND=6 NBDCND=3",
     {{{32, 32, 69, 3.8e-12}, {64, 64, 282, 7.9e-12}, {128, 128, 1192, 1.4e-11}}}},
    {"PWSCSP",
     pwscsp,
     "MBDCND=6 NBDCND=5",
     {{{32, 32, 61, 2.1e-12}, {64, 64, 284, 1.7e-11}, {128, 128, 1341, 1.1e-10}}}},
    {"PWSSSP", pwsssp, "MBDCND=6 NBDCND=0", {{{8, 32, 14, 2.3e-13}, {16, 64, 60, 1.3e-12}, {32, 128, 248, 7.7e-12}}}},
    {"POIS", pois, "MPEROD=1 NPEROD=0", {{{32, 32, 56, 5.8e-13}, {64, 64, 223, 2.9e-12}, {128, 128, 999, 1.4e-11}}}},
    {"BLKTRI", blktri, "MP=1 NP=1", {{{31, 31, 54, 2.5e-13}, {63, 63, 264, 7.6e-13}, {127, 127, 1272, 5.7e-11}}}},
}};

/// Appends the measured columns, and says whether the error is within its limit.
bool append_measurement(Record& row, const Measurement& measured, double their_milliseconds, double limit) {
  const double first_call = 1e3 * measured.first_call_seconds;
  const double solve = 1e3 * measured.solve_seconds;
  const bool passed = measured.error <= limit;
  append(row, {{"first_call_ms", "first ms", first_call, "{:.3f}"},
               {"solve_ms", "solve ms", solve, "{:.4f}"},
               {"error", "error", measured.error, "{:.1e}"},
               {"first_call_speedup", "first speed-up", their_milliseconds / first_call, "{:.0f}"},
               {"solve_speedup", "solve speed-up", their_milliseconds / solve, "{:.0f}"},
               {"passed", "passed", passed}});
  return passed;
}

Section repeat_tables(const Options& options, int repeat, bool& passed) {
  std::vector<Record> rows;
  for (const PublishedTable& table : published) {
    for (const auto& [m, n, milliseconds, error] : table.rows) {
      rows.push_back({{"routine", "routine", table.routine},
                      {"m", "M", m},
                      {"n", "N", n},
                      {"boundaries", "", table.boundaries},
                      {"published_ms", "7600 ms", milliseconds, "{:.0f}"},
                      {"published_error", "7600 error", error, "{:.1e}"}});
      passed &=
          append_measurement(rows.back(), run_experiment(table.sample(m, n), options, repeat), milliseconds, error);
    }
  }
  return {"rows", "The CDC 7600's published figures (Swarztrauber and Sweet, 1975), and this machine's", rows,
          "\"first\" is planning and one solve; \"solve\" is a planned solve.\n"
          "A row passes when its error is no larger than the 7600's."};
}

Section three_dimensions(const Options& options, int repeat, bool& passed) {
  std::vector<Record> rows;
  for (const PublishedRow& plane : published.front().rows) {
    const double estimate = static_cast<double>(plane.n) * plane.milliseconds;
    rows.push_back({{"n", "N", plane.n}, {"estimated_ms", "7600 ms (estimate)", estimate, "{:.0f}"}});
    passed &=
        append_measurement(rows.back(), run_experiment(pwscrt_3d(plane.n), options, repeat), estimate, plane.error);
  }
  return {"three_dimensional", "N x N x N, beside an estimate for the 7600", rows,
          "The estimate is N calls of PWSCRT, one a Fourier mode, and nothing for the transforms.\n"
          "A row passes when its error is no larger than PWSCRT's."};
}

}  // namespace

Document run_cdc7600(const Options& options, int repeat) {
  bool passed = true;
  const Section tables = repeat_tables(options, repeat, passed);
  const Section cubes = three_dimensions(options, repeat, passed);
  const Record run{{"method", "method", std::string(name(options.method))},
                   {"threads", "threads", Index{options.threads}},
                   {"passed", "passed", passed}};
  return {"poisson3d-bench-cdc7600",
          {{"machine", "Machine", describe_machine(options)}, {"", "Run", run}, tables, cubes},
          passed ? "" : "an error is larger than the published one"};
}

}  // namespace poisson3d::app::bench
