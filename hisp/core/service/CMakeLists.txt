# The rooms are private here, so that a door which includes the store fails to compile.
hisp_library(service USES hisp_plain hisp_smime hisp_mdn hisp_net PRIVATE hisp_outbound)
