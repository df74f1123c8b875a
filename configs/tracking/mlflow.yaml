enabled: true
uri: null  # MLFLOW_TRACKING_URI if it is set, else mlflow.db in the working directory
experiment: swopt
run_name: null
