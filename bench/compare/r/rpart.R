# rpart, grown to the complexity given as the setting, and pruned where its cross-validated error is least.
library(rpart)

# The node at which each row stops. The children of node k are 2k and 2k + 1.
node_of <- function(tree, rows) {
  tree$frame$yval <- as.numeric(rownames(tree$frame))
  predict(tree, rows, type = "vector")
}

# A row with missing values may stop above the leaves, so a node stands for all those under it.
is_under <- function(nodes, top) nodes %/% 2^pmax(0, floor(log2(nodes)) - floor(log2(top))) == top

fit_predict <- function(train, test) {
  response <- switch(set$task, survival = "survival::Surv(time, y)", counts = "cbind(exposure, y)", "y")
  method <- switch(set$task, classes = "class", means = "anova", survival = "exp", counts = "poisson")
  tree <- rpart(against(response), train, method = method, cp = as.numeric(settings[1]))
  if (nrow(tree$cptable) > 1) tree <- prune(tree, tree$cptable[which.min(tree$cptable[, "xerror"]), "CP"])
  predictions <- predict(tree, test)
  if (set$task == "counts") predictions <- predictions * test$exposure
  if (set$task == "survival") {
    fitted <- node_of(tree, train)
    curves <- by_node(node_of(tree, test), function(node) kaplan_meier(train[is_under(fitted, node), ]))
    predictions <- cbind(predictions, curves)
  }
  list(predictions = predictions, leaves = sum(tree$frame$var == "<leaf>"))
}
