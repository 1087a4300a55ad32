# ranger with its defaults, and a probability forest for classes.
source(file.path(dirname(args[2]), "impute.R"))

# The risk is the cumulative hazard summed over the times, as in ranger's own concordance.
risk_and_survival <- function(predicted) {
  steps <- findInterval(set$times, predicted$unique.death.times) + 1
  cbind(rowSums(predicted$chf), cbind(1, predicted$survival)[, steps])
}

fit_predict <- function(train, test) {
  forest <- ranger::ranger(
    x = impute(train, train),
    y = if (set$task == "survival") survival::Surv(train$time, train$y) else train$y,
    probability = set$task == "classes", oob.error = FALSE, num.threads = 1, verbose = FALSE
  )
  predicted <- predict(forest, impute(test, train), num.threads = 1, verbose = FALSE)
  predictions <- switch(set$task,
    classes = predicted$predictions[, set$classes],
    means = predicted$predictions,
    survival = risk_and_survival(predicted)
  )
  list(predictions = predictions, leaves = mean(sapply(forest$forest$child.nodeIDs, function(ids) sum(ids[[1]] == 0))))
}
