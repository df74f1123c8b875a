enabled: true
uri: null  # MLFLOW_TRACKING_URI if it is set, else mlflow.db in the working directory
experiment: null  # MLflow's active experiment if there is one, else swopt
run_name: null
