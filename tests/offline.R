# R CMD check would ask CRAN for its list of packages.
local({
  folder <- file.path(tempdir(), "src", "contrib")
  dir.create(folder, recursive = TRUE)
  file.create(file.path(folder, "PACKAGES"))
  options(repos = c(CRAN = paste0("file://", tempdir())))
})
