# Prints a package's table as JSON rows: Rscript export.R PACKAGE [FILE.rda] TABLE
args <- commandArgs(TRUE)
table <- args[length(args)]
found <- new.env()
if (length(args) == 3) {
  load(system.file("rda", args[2], package = args[1], mustWork = TRUE), found)
} else {
  data(list = table, package = args[1], envir = found)
}
rows <- as.data.frame(found[[table]])
rownames(rows) <- NULL
cat(jsonlite::toJSON(rows, na = "null", digits = NA))
