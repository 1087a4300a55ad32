# Runs a peer over the folds of a prepared set: Rscript folds.R SET.json PEER.R [SETTING...]
# PEER.R defines fit_predict(train, test), which gives `predictions`, with a row for each test row, and `leaves`.
args <- commandArgs(TRUE)
settings <- args[-(1:2)]
set <- jsonlite::fromJSON(args[1])
rows <- data.frame(lapply(set$rows, function(column) if (is.character(column)) factor(column) else column))
if (set$task == "classes") rows$y <- factor(rows$y, set$classes)
predictors <- setdiff(names(rows), c("y", "time", "offset"))
if (set$task == "counts") rows$exposure <- if ("offset" %in% names(rows)) exp(rows[["offset"]]) else 1

against <- function(response) reformulate(predictors, str2lang(response), env = globalenv())

# The Kaplan-Meier chances that these rows survive the set's times.
kaplan_meier <- function(some) {
  summary(survival::survfit(survival::Surv(time, y) ~ 1, some), times = unique(set$times), extend = TRUE)$surv[
    match(set$times, unique(set$times))
  ]
}

# A row of predictions for each of `nodes`, worked out once per node.
by_node <- function(nodes, predict_node) {
  distinct <- unique(nodes)
  do.call(rbind, lapply(distinct, predict_node))[match(nodes, distinct), , drop = FALSE]
}

source(args[2])
fits <- lapply(sort(unique(set$folds)), function(fold) {
  set.seed(fold + 1)
  fit <- fit_predict(rows[set$folds != fold, ], rows[set$folds == fold, ])
  list(predictions = unname(as.matrix(fit$predictions)), leaves = jsonlite::unbox(fit$leaves))
})
cat(jsonlite::toJSON(fits, digits = NA))
