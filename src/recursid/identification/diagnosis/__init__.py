"""What may be wrong with a log or its model: the cause, the rows, and the remedy. Rows count from 0."""
