# Embeds the report's page and the plotting library in the library.
find_file(SETCBF_CHART_JS NAMES chart.min.js chart.umd.js
          PATHS /usr/share/javascript/chart.js /usr/share/nodejs/chart.js/dist
          DOC "Chart.js 3 or later, as one script (Debian: libjs-chart.js)" REQUIRED)

add_library(setcbf_assets OBJECT)
setcbf_configure(setcbf_assets)
set_target_properties(setcbf_assets PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_sources(setcbf PRIVATE $<TARGET_OBJECTS:setcbf_assets>)

function(setcbf_embed name)
  set(script ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/assets/${name}.cpp)
  list(JOIN ARGN "|" files)
  add_custom_command(OUTPUT ${output} DEPENDS ${ARGN} ${script} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} -DNAME=${name} -DFILES=${files}
                             -P ${script})
  target_sources(setcbf_assets PRIVATE ${output})
endfunction()

set(page ${PROJECT_SOURCE_DIR}/src/report/page)
setcbf_embed(kTemplate ${page}/template.html)
setcbf_embed(kStyle ${page}/style.css)
setcbf_embed(kScript ${page}/common.js ${page}/sliders.js ${page}/plane.js ${page}/signals.js
             ${page}/timing.js ${page}/main.js)
setcbf_embed(kChartLibrary ${SETCBF_CHART_JS})
