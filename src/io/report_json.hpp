#pragma once

#include <nlohmann/json.hpp>

#include "shiftless/report.hpp"

namespace shiftless::io {

using Json = nlohmann::ordered_json;

inline void add_report(Json& json, const Report& report) {
  const Timings& seconds = report.seconds;
  json["plan_s"] = seconds.plan;
  json["set_points_s"] = seconds.set_points;
  json["evaluate_s"] = seconds.evaluate;
  json["phases"] = {{"sort_s", seconds.sort},
                    {"tree_s", seconds.tree},
                    {"lists_s", seconds.lists},
                    {"permute_s", seconds.permute},
                    {"near_s", seconds.near},
                    {"aggregate_s", seconds.aggregate},
                    {"interact_s", seconds.interact},
                    {"accumulate_s", seconds.accumulate},
                    {"evaluate_far_s", seconds.evaluate_far},
                    {"self_check_s", seconds.self_check},
                    {"exchange_s", seconds.exchange}};
  json["ranks"] = report.ranks;
  json["direct"] = report.direct;
  json["order"] = report.order;
  json["span"] = report.span;
  json["leaf_size"] = report.leaf_size;
  json["depth"] = report.depth;
  json["near_field_in_float"] = report.near_field_in_float;
  json["tightenings"] = report.tightenings;
  json["estimated_error"] = report.estimated_error;
  json["boxes"] = report.boxes;
  json["far_pairs"] = report.far_pairs;
  json["near_pairs"] = report.near_pairs;
}

}  // namespace shiftless::io
