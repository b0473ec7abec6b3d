hisp_library(client USES hisp_command_line)
