# cmake -DFOLDER=<folder> -DOUTPUT=<file> -P Embed.cmake
#
# Writes the definition of hisp::web::assets(), with every file below the folder.
file(GLOB_RECURSE names RELATIVE ${FOLDER} ${FOLDER}/*)
set(rows "")
foreach(name ${names})
    file(READ ${FOLDER}/${name} hex HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    string(APPEND rows "        {\"${name}\", \"${escaped}\"sv},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"hisp/doors/web/assets.h\"

const hisp::web::Assets& hisp::web::assets() {
    using namespace std::string_view_literals;
    static const Assets all{
${rows}    };
    return all;
}
")
