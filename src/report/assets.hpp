// The files of src/report/page and the plotting library, embedded by cmake/Embed.cmake.
#pragma once

namespace setcbf::internal::assets {

extern const char* const kTemplate;
extern const char* const kStyle;
extern const char* const kScript;
extern const char* const kChartLibrary;

}  // namespace setcbf::internal::assets
