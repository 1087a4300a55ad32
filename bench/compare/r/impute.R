# For peers that take no missing values: a number becomes the training median, and a factor gains a level for them.
impute <- function(rows, train) {
  for (name in predictors) {
    column <- rows[[name]]
    if (is.factor(column)) {
      rows[[name]] <- factor(ifelse(is.na(column), "missing", as.character(column)), c(levels(column), "missing"))
    } else {
      rows[[name]] <- ifelse(is.na(column), median(as.numeric(train[[name]]), na.rm = TRUE), as.numeric(column))
    }
  }
  rows[predictors]
}
