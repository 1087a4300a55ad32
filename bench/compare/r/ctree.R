# partykit's ctree with its defaults. It has no Poisson model, so it splits on the observed rates.
suppressPackageStartupMessages(library(partykit))

# ctree gives no risk score, so a leaf's is its events over those expected under the Nelson-Aalen hazard of all.
survival_by_leaf <- function(train, fitted, nodes) {
  overall <- survival::survfit(survival::Surv(time, y) ~ 1, train)
  expected <- c(0, overall$cumhaz)[findInterval(train$time, overall$time) + 1]
  by_node(nodes, function(node) {
    inside <- fitted == node
    events <- sum(train$y[inside])
    c(if (events > 0) events / sum(expected[inside]) else 0, kaplan_meier(train[inside, ]))
  })
}

fit_predict <- function(train, test) {
  # The rates are per mean exposure, since ctree takes a tiny variance for none.
  if (set$task == "counts") train$rate <- train$y / train$exposure * mean(train$exposure)
  tree <- ctree(against(switch(set$task, survival = "survival::Surv(time, y)", counts = "rate", "y")), train)
  # Unless the levels are exactly the tree's, predict() silently drops the incomplete rows.
  for (name in names(Filter(is.factor, tree$data))) test[[name]] <- factor(test[[name]], levels(tree$data[[name]]))
  fitted <- predict(tree, type = "node")
  nodes <- function() predict(tree, test, type = "node")
  rate <- function(node) sum(train$y[fitted == node]) / sum(train$exposure[fitted == node])
  predictions <- switch(set$task,
    classes = predict(tree, test, type = "prob"),
    means = predict(tree, test),
    survival = survival_by_leaf(train, fitted, nodes()),
    counts = by_node(nodes(), rate) * test$exposure
  )
  list(predictions = predictions, leaves = width(tree))
}
