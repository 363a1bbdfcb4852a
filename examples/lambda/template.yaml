# An AWS SAM template. README.md says how to deploy it.
Transform: AWS::Serverless-2016-10-31
Description: A taskq queue, its dead letters, and the function that runs its jobs

Resources:
  Queue:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: mail
      MessageRetentionPeriod: 1209600
      # Six times the function's timeout, which leaves Lambda room to try a throttled invocation again.
      VisibilityTimeout: 360

  DeadLetters:
    Type: AWS::SQS::Queue
    Properties:
      QueueName: mail-dead
      MessageRetentionPeriod: 1209600

  Worker:
    Type: AWS::Serverless::Function
    Properties:
      Runtime: nodejs22.x
      CodeUri: .
      Handler: handler.handler
      Timeout: 60
      MemorySize: 512
      # Retries and long delays are sends to the function's own queue, which Lambda would stop as a loop.
      RecursiveLoop: Allow
      Environment:
        Variables:
          TASKQ_URL: !Sub sqs://${AWS::Region}?create=false
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                [
                  sqs:GetQueueUrl,
                  sqs:GetQueueAttributes,
                  sqs:SendMessage,
                  sqs:ChangeMessageVisibility,
                ]
              Resource: [!GetAtt Queue.Arn, !GetAtt DeadLetters.Arn]
      Events:
        Jobs:
          Type: SQS
          Properties:
            Queue: !GetAtt Queue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            # Bounds the cost of a real loop, and throttles nothing, as reserved concurrency would.
            ScalingConfig:
              MaximumConcurrency: 10
